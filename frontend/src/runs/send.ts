/** A command from the click to its answer. */
import { t } from "i18next";
import { Problem, request, type Schema } from "@/api";

export type Answer = Schema<"Command">;
type Signer = (problem: Problem) => Promise<unknown | null>;

const PATIENCE_MS = 70_000;
let signer: Signer = async () => null;

/** Who asks for the signatures that a critical command needs. */
export function setSigner(ask: Signer): void {
  signer = ask;
}

/** The run ID under which live screens show a simulation or a replay, so that no click there can reach a plant. */
export const NO_RUN = 0;
let rehearsal: ((body: Record<string, unknown>) => void) | undefined;

/** Who takes the commands for `NO_RUN`. */
export function setRehearsal(take: typeof rehearsal): void {
  rehearsal = take;
}

// Not `randomUUID`, which browsers offer only over HTTPS.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

async function store(url: string, body: object): Promise<Answer | null> {
  const headers = { "Idempotency-Key": newKey() };
  try {
    return await request<Answer>("POST", url, { body, headers });
  } catch (failure) {
    if (Problem.of(failure).status !== 428) throw failure;
    const signatures = await signer(Problem.of(failure));
    return signatures ? request<Answer>("POST", url, { body: { ...body, signatures }, headers }) : null;
  }
}

/** Posts a command and waits for the engine. False if the user gave up; a refusal is thrown. */
export async function giveCommand(url: string, body: object): Promise<boolean> {
  if (url.endsWith(`/${NO_RUN}/commands/`)) {
    rehearsal?.({ ...body });
    return rehearsal !== undefined;
  }
  let answer = await store(url, body);
  const deadline = Date.now() + PATIENCE_MS;
  for (let pause = 80; answer?.id && answer.status === "pending"; pause = Math.min(1000, pause * 1.4)) {
    if (Date.now() > deadline) {
      throw new Problem(504, { detail: t("The command is stored, but the runtime has not answered.") });
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
    const known: Answer = answer;
    answer = await request<Answer>("GET", `/api/v1/commands/${known.id}/`).catch(() => known);
  }
  if (answer?.status === "refused") throw new Problem(409, { detail: answer.reason });
  return answer !== null;
}
