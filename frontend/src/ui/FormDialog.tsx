import { Button, Group, Modal, Stack } from "@mantine/core";
import { type UseFormReturnType, useForm } from "@mantine/form";
import { t } from "i18next";
import { createContext, type ReactNode, useContext, useEffect, useReducer, useRef, useState } from "react";
import { Problem } from "@/api/problem";
import { refresh } from "@/api/query";
import { ProblemAlert } from "./ProblemAlert";

// biome-ignore lint/suspicious/noExplicitAny: the bound that Mantine's forms ask for.
type Fields = Record<string, any>;

interface FormProps<Values extends Fields> {
  initial: Values;
  /** Checks made before sending: a message for each wrong field. */
  validate?: (values: Values) => Record<string, ReactNode>;
  /** A Problem thrown here is shown at the fields it names, and what was typed stays. */
  onSubmit: (values: Values) => unknown;
  submitLabel?: string;
  danger?: boolean;
  onClose?: () => void;
  children: (form: UseFormReturnType<Values>) => ReactNode;
}

const CountWaiting = createContext<((by: number) => void) | null>(null);

/** Keeps the form around a field from being sent while that field still waits for its first value. */
export function useFormWaits(waiting: boolean) {
  const count = useContext(CountWaiting);
  useEffect(() => {
    if (!waiting) return;
    count?.(1);
    return () => count?.(-1);
  }, [waiting, count]);
}

export function Form<Values extends Fields>(props: FormProps<Values>) {
  const { initial, validate, onSubmit, submitLabel = t("Save"), danger, onClose, children } = props;
  const form = useForm<Values>({ initialValues: initial, validate });
  const [problem, setProblem] = useState<Problem>();
  const [busy, setBusy] = useState(false);
  const [waiting, countWaiting] = useReducer((now: number, by: number) => now + by, 0);
  const sending = useRef(false);

  async function submit(values: Values) {
    if (sending.current) return;
    sending.current = true;
    setBusy(true);
    setProblem(undefined);
    try {
      await onSubmit(values);
      refresh();
      onClose?.();
    } catch (failure) {
      setProblem(Problem.of(failure));
      form.setErrors(Problem.of(failure).errors);
    } finally {
      sending.current = false;
      setBusy(false);
    }
  }

  // An error is shown at its field only if that field is on the screen; any other goes in the alert.
  const shown: string[] = [];
  const getInputProps: typeof form.getInputProps = (path, options) => {
    if (!shown.includes(String(path))) shown.push(String(path));
    return form.getInputProps(path, options);
  };
  return (
    <form
      noValidate
      onSubmit={(event) => {
        event.stopPropagation();
        form.onSubmit(submit)(event);
      }}
    >
      <Stack gap="sm">
        <CountWaiting.Provider value={countWaiting}>
          {children({ ...form, getInputProps })}
        </CountWaiting.Provider>
        <ProblemAlert problem={problem} shown={shown} />
        <Group justify="flex-end" gap="xs" mt="xs">
          {onClose && (
            <Button variant="default" onClick={onClose}>
              {t("Cancel")}
            </Button>
          )}
          <Button type="submit" loading={busy} disabled={waiting > 0} color={danger ? "red" : undefined}>
            {submitLabel}
          </Button>
        </Group>
      </Stack>
    </form>
  );
}

interface DialogProps<Values extends Fields> extends FormProps<Values> {
  title: string;
  onClose: () => void;
  size?: string | number;
}

/** Open for as long as it is drawn: `{adding && <FormDialog ... />}`. It closes once `onSubmit` has succeeded. */
export function FormDialog<Values extends Fields>({ title, size, ...form }: DialogProps<Values>) {
  return (
    <Dialog title={title} size={size} onClose={form.onClose}>
      <Form {...form} />
    </Dialog>
  );
}

export function Dialog(props: {
  title: string;
  size?: string | number;
  onClose: () => void;
  children: ReactNode;
}) {
  const [opener] = useState(document.activeElement as HTMLElement | null);
  useEffect(() => () => opener?.focus({ preventScroll: true }), [opener]);
  return <Modal opened closeOnClickOutside={false} returnFocus={false} {...props} />;
}
