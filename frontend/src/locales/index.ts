import { type Catalogue, teller } from "./teller";

let tell = (text: string) => text;

/**
 * A text that the server wrote, in the user's language; as it came where the catalogue has none.
 * Never pass what a user wrote. A `Problem`'s message and errors are told already.
 */
export function told(text: string): string;
export function told(text: string | undefined): string | undefined;
export function told(text: string | null | undefined): string | null | undefined;
export function told(text: string | null | undefined) {
  return text && tell(text);
}

export function startTelling(catalogue: Catalogue, locale: string): void {
  tell = teller(catalogue, (0.5).toLocaleString(locale).charAt(1));
}

export function waitReason(wait: { reason: string; authored?: boolean }): string {
  return wait.authored ? wait.reason : told(wait.reason);
}
