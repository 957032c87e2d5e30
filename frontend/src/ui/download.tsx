import { Button, type ButtonProps } from "@mantine/core";
import { IconDownload } from "@tabler/icons-react";
import { useState } from "react";
import { send } from "@/api/client";
import { notifyProblem } from "./notify";

export function saveFile(content: Blob, name: string): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function nameOf(response: Response): string {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = header.match(/filename\*=utf-8''([^;]+)/i)?.[1];
  if (encoded) return decodeURIComponent(encoded);
  return (
    header.match(/filename="?([^";]+)/)?.[1] ??
    new URL(response.url).pathname.split("/").findLast(Boolean) ??
    ""
  );
}

/** Fetches first, so that a refusal is shown rather than saved as a file. With a `body` it posts. */
export async function download(url: string, name?: string, body?: object): Promise<void> {
  try {
    const response = await send(
      new Request(
        url,
        body && {
          method: "POST",
          headers: { "Content-Type": "application/json" },
          body: JSON.stringify(body),
        },
      ),
    );
    saveFile(await response.blob(), name ?? nameOf(response));
  } catch (failure) {
    notifyProblem(failure);
  }
}

export function DownloadButton({ url, name, ...button }: ButtonProps & { url: string; name?: string }) {
  const [busy, setBusy] = useState(false);
  function start() {
    setBusy(true);
    download(url, name).finally(() => setBusy(false));
  }
  return (
    <Button
      variant="default"
      leftSection={<IconDownload size={15} />}
      loading={busy}
      onClick={start}
      {...button}
    />
  );
}
