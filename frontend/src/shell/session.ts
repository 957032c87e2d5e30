import { queryOptions, useQuery } from "@tanstack/react-query";
import { useCallback } from "react";
import { request } from "@/api/client";
import { Problem } from "@/api/problem";
import { queryClient } from "@/api/query";

export interface Session {
  username: string;
  full_name: string;
  roles: string[];
  permissions: string[];
  locked?: boolean;
}

export const sessionQuery = queryOptions({
  queryKey: ["session"],
  queryFn: async () => {
    try {
      return await request<Session>("GET", "/api/v1/session/");
    } catch (failure) {
      if (failure instanceof Problem && failure.status === 401) return null;
      throw failure;
    }
  },
  staleTime: 60_000,
  meta: { watch: ["account", "grant", "policy"] },
});

const NOBODY: Session = { username: "", full_name: "", roles: [], permissions: [] };

export function useSession(): Session {
  return useQuery(sessionQuery).data ?? NOBODY;
}

/** Only for hiding what would be refused: the server checks every request. */
export function useCan(): (permission: string | undefined) => boolean {
  const { permissions } = useSession();
  return useCallback((permission) => !permission || permissions.includes(permission), [permissions]);
}

export function refreshSession(): Promise<void> {
  return queryClient.invalidateQueries({ queryKey: sessionQuery.queryKey }, { cancelRefetch: false });
}

export async function signOut(): Promise<void> {
  await request("DELETE", "/api/v1/session/");
  location.assign("/");
}
