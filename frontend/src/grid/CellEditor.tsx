import { useEffect, useId, useRef } from "react";
import classes from "./grid.module.css";
import type { Point } from "./types";

interface Props {
  label: string;
  initial: string;
  options?: readonly string[];
  /** False if the text was refused, so that it can be mended. */
  onCommit: (text: string, move: Point | null) => boolean;
  onCancel: () => void;
}

export function CellEditor({ label, initial, options, onCommit, onCancel }: Props) {
  const list = useId();
  const input = useRef<HTMLInputElement>(null);
  const done = useRef(false);
  useEffect(() => {
    input.current?.focus({ preventScroll: true });
    input.current?.setSelectionRange(initial.length, initial.length);
  }, [initial]);

  function commit(move: Point | null) {
    if (done.current || !input.current) return;
    done.current = true;
    done.current = onCommit(input.current.value, move);
  }

  return (
    <>
      <input
        ref={input}
        className={classes.editor}
        aria-label={label}
        defaultValue={initial}
        list={options && list}
        autoComplete="off"
        spellCheck={false}
        onBlur={() => commit(null)}
        onKeyDown={(event) => {
          event.stopPropagation();
          const stride = event.shiftKey ? -1 : 1;
          if (event.nativeEvent.isComposing) return;
          if (event.key === "Enter") commit({ y: stride, x: 0 });
          else if (event.key === "Tab") commit({ y: 0, x: stride });
          else if (event.key === "Escape") {
            done.current = true;
            onCancel();
          } else return;
          event.preventDefault();
        }}
      />
      {options && (
        <datalist id={list}>
          {options.map((option, index) => (
            <option key={index} value={option} />
          ))}
        </datalist>
      )}
    </>
  );
}
