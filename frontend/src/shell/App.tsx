import { MantineProvider } from "@mantine/core";
import { ModalsProvider } from "@mantine/modals";
import { Notifications } from "@mantine/notifications";
import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { createBrowserRouter, matchRoutes } from "react-router";
import { RouterProvider } from "react-router/dom";
import { queryClient } from "@/api/query";
import { Frame } from "./Frame";
import type { Feature } from "./feature";
import { Gate } from "./Gate";
import { preload } from "./lazyScreen";
import { Crashed, Guarded, NotFound } from "./Messages";
import { styleNonce } from "./nonce";
import { features } from "./registry";
import { sessionQuery } from "./session";
import { cssVariables, theme } from "./theme";

const FOUND = import.meta.glob<Feature>("../features/*/feature.tsx", { eager: true, import: "default" });

function Root() {
  return (
    <ModalsProvider>
      <Notifications position="bottom-right" limit={4} />
      <Gate>
        <Frame />
      </Gate>
    </ModalsProvider>
  );
}

export function start(): void {
  features.push(...Object.values(FOUND));
  const routes = features.flatMap((feature) => feature.routes ?? []);
  // The session and the first screen's code are asked for together, and before anything is drawn.
  queryClient.prefetchQuery(sessionQuery);
  preload(matchRoutes(routes, location)?.[0]?.route.Component);
  const screens = routes.map((route) => ({
    path: route.path,
    element: <Guarded key={route.path} route={route} />,
  }));
  const router = createBrowserRouter([
    {
      Component: Root,
      ErrorBoundary: Crashed,
      children: [{ ErrorBoundary: Crashed, children: [...screens, { path: "*", Component: NotFound }] }],
    },
  ]);
  createRoot(document.getElementById("root") as HTMLElement).render(
    <QueryClientProvider client={queryClient}>
      <MantineProvider
        theme={theme}
        cssVariablesResolver={cssVariables}
        defaultColorScheme="auto"
        getStyleNonce={() => styleNonce}
      >
        {/* Selections live in the address, and must take effect with the click that made them. */}
        <RouterProvider router={router} useTransitions={false} />
      </MantineProvider>
    </QueryClientProvider>,
  );
}
