/** What makes the bundle quick to load. */
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { Plugin } from "vite";

/** `main.ts` runs the shell only once the language is there. Its files can be on their way before. */
export function preloadShell(): Plugin {
  return {
    name: "preload-shell",
    transformIndexHtml(page, { bundle = {} }) {
      const chunks = Object.values(bundle).filter((file) => file.type === "chunk");
      const wanted = new Set(chunks.filter((chunk) => chunk.facadeModuleId?.endsWith("shell/App.tsx")));
      for (const chunk of wanted) {
        for (const other of chunks) if (chunk.imports.includes(other.fileName)) wanted.add(other);
      }
      return [...wanted]
        .filter((chunk) => !page.includes(chunk.fileName))
        .map((chunk) => ({
          tag: "link",
          attrs: { rel: "modulepreload", crossorigin: true, href: `/${chunk.fileName}` },
          injectTo: "head",
        }));
    },
  };
}

/** WhiteNoise sends `name.gz` in place of `name` where it finds one. */
export function compress(): Plugin {
  return {
    name: "compress",
    async writeBundle({ dir = "" }, bundle) {
      for (const name of Object.keys(bundle).filter((each) => /\.(js|css)$/.test(each))) {
        await writeFile(join(dir, `${name}.gz`), gzipSync(await readFile(join(dir, name))));
      }
    },
  };
}
