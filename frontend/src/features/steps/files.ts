import { send } from "@/api/client";
import { saveFile } from "@/ui";

export async function postForFile(url: string, body: object, name: string): Promise<void> {
  const headers = { "Content-Type": "application/json" };
  const response = await send(new Request(url, { method: "POST", headers, body: JSON.stringify(body) }));
  saveFile(await response.blob(), name);
}
