import { FileInput, type FileInputProps } from "@mantine/core";
import { t } from "i18next";

type Props = Pick<FileInputProps, "label" | "description" | "error"> & {
  onChange: (pem: string | undefined) => void;
};

/** Gives a file as PEM. A certificate in DER, which most PLC tools export, is wrapped. */
export function PemInput({ label, description, error, onChange }: Props) {
  async function read(file: File | null) {
    if (!file) return onChange(undefined);
    const raw = String.fromCharCode(...new Uint8Array(await file.slice(0, 14_000).arrayBuffer()));
    const lines = btoa(raw).replace(/.{64}/g, "$&\n").trim();
    onChange(
      raw.includes("-----BEGIN") ? raw : `-----BEGIN CERTIFICATE-----\n${lines}\n-----END CERTIFICATE-----\n`,
    );
  }
  return <FileInput {...{ label, description, error }} placeholder={t("Choose a file")} onChange={read} />;
}
