import { useCallback } from "react";
import { useNavigate, useSearchParams } from "react-router";

/** Sets parameters of the address; null or "" removes one. Calls in a row add up. */
export function useSetParams() {
  const navigate = useNavigate();
  return useCallback(
    (changes: Record<string, string | null>, { push = false } = {}) => {
      const params = new URLSearchParams(location.search);
      for (const [name, value] of Object.entries(changes)) {
        if (value) params.set(name, value);
        else params.delete(name);
      }
      navigate({ search: params.toString() }, { replace: !push });
    },
    [navigate],
  );
}

/** State that lives in the address, such as the open tab, so that every view has a URL. */
export function useParam(name: string, fallback = ""): [string, (value: string | null) => void] {
  const [params] = useSearchParams();
  const setParams = useSetParams();
  const set = useCallback(
    (value: string | null) => setParams({ [name]: value === fallback ? null : value }),
    [setParams, name, fallback],
  );
  return [params.get(name) ?? fallback, set];
}
