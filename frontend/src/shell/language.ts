import i18next from "i18next";
import { initReactI18next } from "react-i18next";

export const LANGUAGES = { en: "English", de: "Deutsch" } as const;
export type Language = keyof typeof LANGUAGES;
type Catalogue = Record<string, string>;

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

export async function loadLanguage(): Promise<void> {
  const wishes = [localStorage.getItem(STORED), ...navigator.languages.map((each) => each.slice(0, 2))];
  const language = wishes.find((each): each is Language => each !== null && each in LANGUAGES) ?? "en";
  const files = Object.entries(CATALOGUES).filter(([path]) => path.includes(`/${language}/`));
  const parts = await Promise.all(files.map(([, load]) => load()));
  document.documentElement.lang = language;
  await startTranslating(language, Object.assign({}, ...parts));
}

export function chooseLanguage(language: Language): void {
  localStorage.setItem(STORED, language);
  location.reload();
}
