import { Button, FileButton } from "@mantine/core";
import { IconUpload } from "@tabler/icons-react";
import { type ReactNode, useRef, useState } from "react";
import classes from "./imports.module.css";

export function FileDrop(props: { label: string; onFiles: (files: File[]) => void; children: ReactNode }) {
  const [over, setOver] = useState(false);
  const reset = useRef<() => void>(null);
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the button inside does the same by keyboard.
    <div
      className={classes.drop}
      data-over={over || undefined}
      onDragOver={(event) => {
        event.preventDefault();
        setOver(true);
      }}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => {
        event.preventDefault();
        setOver(false);
        props.onFiles([...event.dataTransfer.files]);
      }}
    >
      <FileButton
        multiple
        resetRef={reset}
        inputProps={{ "aria-label": props.label }}
        onChange={(files) => {
          props.onFiles(files);
          reset.current?.(); // So that a mended file can be chosen again.
        }}
      >
        {(button) => (
          <Button variant="default" leftSection={<IconUpload size={15} />} {...button}>
            {props.label}
          </Button>
        )}
      </FileButton>
      {props.children}
    </div>
  );
}
