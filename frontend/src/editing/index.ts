/** What the screens of charts, step programs, unit sequences and programs have in common. */
export { ChangeRunDialog } from "./ChangeRunDialog";
export { Check, Choice, choices, settingInputs, Whole } from "./inputs";
export { errorsBy, type Part, Parts, Sheet, useFocus } from "./Parts";
