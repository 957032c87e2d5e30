import { startTranslating } from "./language";

await startTranslating("en", {});
