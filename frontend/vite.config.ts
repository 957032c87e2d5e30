import { fileURLToPath } from "node:url";
import react from "@vitejs/plugin-react";
import { defineConfig } from "vitest/config";
import { compress, preloadShell } from "./bundling.ts";

export default defineConfig({
  plugins: [react(), preloadShell(), compress()],
  resolve: { alias: { "@": fileURLToPath(new URL("src", import.meta.url)) } },
  build: {
    outDir: "../portal/bundle",
    emptyOutDir: true,
    // The content security policy allows no fonts from data: addresses.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 900,
    rolldownOptions: {
      // Libraries mark modules for React tools that we do not use.
      checks: { moduleLevelDirective: false },
      output: {
        // Else each icon and control that two screens share is a request of its own.
        codeSplitting: {
          groups: [{ name: "controls", test: /node_modules[\\/]@(mantine|tabler)[\\/].*\.m?js$/ }],
        },
      },
    },
  },
  test: {
    include: ["src/**/*.test.ts"],
    setupFiles: ["src/shell/testSetup.ts"],
    pool: "threads",
    isolate: false,
  },
});
