import i18next from "i18next";
import { initReactI18next } from "react-i18next";
import { startTelling } from "@/locales";
import type { Catalogue } from "@/locales/teller";

export const LANGUAGES = { en: "English", de: "Deutsch" } as const;
export type Language = keyof typeof LANGUAGES;

const STORED = "phaseline.language";
const CATALOGUES = import.meta.glob<Catalogue>("../locales/*/*.json", { import: "default" });

export function startTranslating(language: Language, catalogue: Catalogue) {
  return i18next.use(initReactI18next).init({
    lng: language,
    resources: { [language]: { translation: catalogue } },
    // The key is the English text, so it may hold any punctuation.
    keySeparator: false,
    nsSeparator: false,
    fallbackLng: false,
    // React escapes what it draws.
    interpolation: { escapeValue: false },
  });
}

/** The browser's locale where it fits the language, which keeps its date order and separators. */
export function localeOf(language: string): string {
  return (
    globalThis.navigator?.languages?.find((each) => each.startsWith(language))?.split("@")[0] ?? language
  );
}

async function loadServerTexts(language: Language): Promise<void> {
  if (language === "en") return;
  try {
    startTelling(await (await fetch(`/languages/${language}.json`)).json(), localeOf(language));
  } catch (failure) {
    console.warn("The server's texts stay English.", failure);
  }
}

export async function loadLanguage(): Promise<void> {
  const wishes = [localStorage.getItem(STORED), ...navigator.languages.map((each) => each.slice(0, 2))];
  const language = wishes.find((each): each is Language => each !== null && each in LANGUAGES) ?? "en";
  const files = Object.entries(CATALOGUES).filter(([path]) => path.includes(`/${language}/`));
  const [parts] = await Promise.all([
    Promise.all(files.map(([, load]) => load())),
    loadServerTexts(language),
  ]);
  document.documentElement.lang = language;
  await startTranslating(language, Object.assign({}, ...parts));
}

export function chooseLanguage(language: Language): void {
  localStorage.setItem(STORED, language);
  location.reload();
}
