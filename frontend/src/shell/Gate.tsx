import { Card, Modal, Stack, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { t } from "i18next";
import { type ReactNode, Suspense, useEffect, useState } from "react";
import { onUnauthorized } from "@/api/client";
import { queryClient, refreshOnChanges } from "@/api/query";
import { feed } from "@/live/feed";
import { Loading } from "@/ui/Empty";
import { ProblemAlert } from "@/ui/ProblemAlert";
import { Logo } from "./Logo";
import { features } from "./registry";
import { refreshSession, sessionQuery } from "./session";
import classes from "./shell.module.css";

function SignIn() {
  const Form = features.find((feature) => feature.signIn)?.signIn;
  return (
    <Suspense fallback={<Loading />}>
      {Form && <Form onDone={() => queryClient.invalidateQueries()} />}
    </Suspense>
  );
}

/**
 * Shows the product only to someone who is signed in. When a sign-in runs out, the screen stays
 * behind a dialog, so that unsaved work is still there afterwards.
 */
export function Gate({ children }: { children: ReactNode }) {
  const query = useQuery({ ...sessionQuery, refetchInterval: ({ state }) => (state.error ? 2000 : false) });
  const username = query.data?.username;
  const [last, setLast] = useState(username);
  if (username && username !== last) setLast(username);

  useEffect(() => onUnauthorized(refreshSession), []);
  useEffect(() => {
    if (!username) return;
    feed.open(refreshSession);
    const stopRefreshing = refreshOnChanges();
    return () => {
      stopRefreshing();
      feed.close();
    };
  }, [username]);

  if (query.isPending) return <Loading />;
  if (last) {
    return (
      <div key={last} inert={!username}>
        {children}
        <Modal
          opened={!username}
          onClose={refreshSession}
          withCloseButton={false}
          title={t("Sign in again")}
          size="xs"
          zIndex={1000}
          overlayProps={{ blur: 12 }}
        >
          <SignIn />
        </Modal>
      </div>
    );
  }
  return (
    <main className={classes.gate}>
      <Stack w={360} maw="100%" gap="lg" align="stretch">
        <h1>
          <Logo />
        </h1>
        <Card padding="xl" shadow="sm">
          {query.error ? <ProblemAlert problem={query.error} /> : <SignIn />}
        </Card>
        <Text c="dimmed" size="xs" ta="center">
          {t("Phaseline is not a safety system. Interlocks and emergency stops stay in the PLC.")}
        </Text>
      </Stack>
    </main>
  );
}
