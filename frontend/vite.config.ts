import { fileURLToPath } from "node:url";
import react from "@vitejs/plugin-react";
import { defineConfig } from "vitest/config";

export default defineConfig({
  plugins: [react()],
  resolve: { alias: { "@": fileURLToPath(new URL("src", import.meta.url)) } },
  build: {
    outDir: "../portal/bundle",
    emptyOutDir: true,
    // The content security policy allows no fonts from data: addresses.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 900,
    // Libraries mark modules for React tools that we do not use.
    rolldownOptions: { checks: { moduleLevelDirective: false } },
  },
  test: {
    include: ["src/**/*.test.ts"],
    setupFiles: ["src/shell/testSetup.ts"],
    pool: "threads",
    isolate: false,
  },
});
