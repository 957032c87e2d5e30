import { useMediaQuery } from "@mantine/hooks";

/** True where a list has no room for its lesser columns, which then start hidden. */
export const useTablet = () =>
  useMediaQuery("(max-width: 75em)", undefined, { getInitialValueInEffect: false });
