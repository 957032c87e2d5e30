import { type CSSVariablesResolver, createTheme } from "@mantine/core";
import { t } from "i18next";
import { decimalSeparator } from "@/ui/format";

const field = { defaultProps: { size: "xs" } };
const FIELDS = [
  "Input",
  "InputWrapper",
  "InputBase",
  "TextInput",
  "Textarea",
  "PasswordInput",
  "Select",
  "NativeSelect",
  "MultiSelect",
  "Autocomplete",
  "TagsInput",
  "FileInput",
  "JsonInput",
  "Checkbox",
  "Radio",
  "RadioGroup",
  "CheckboxGroup",
  "Switch",
  "SegmentedControl",
  "Button",
  "Chip",
  "Combobox",
];

export const theme = createTheme({
  fontFamily: '"Inter Variable", system-ui, sans-serif',
  fontFamilyMonospace:
    'ui-monospace, "Cascadia Mono", "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace',
  fontSizes: { xs: "0.78rem", sm: "0.8125rem", md: "0.875rem", lg: "1rem", xl: "1.125rem" },
  spacing: { xs: "0.5rem", sm: "0.75rem", md: "1rem", lg: "1.25rem", xl: "1.75rem" },
  headings: {
    fontWeight: "600",
    sizes: {
      h1: { fontSize: "1.25rem", lineHeight: "1.3" },
      h2: { fontSize: "1rem", lineHeight: "1.35" },
      h3: { fontSize: "0.875rem", lineHeight: "1.4" },
      h4: { fontSize: "0.8125rem", lineHeight: "1.4" },
    },
  },
  defaultRadius: "sm",
  cursorType: "pointer",
  respectReducedMotion: true,
  autoContrast: true,
  luminanceThreshold: 0.2,
  black: "#18212b",
  primaryColor: "steel",
  primaryShade: { light: 7, dark: 7 },
  colors: {
    steel: [
      "#eef5fa",
      "#dbe9f3",
      "#b6d3e7",
      "#8fbcdb",
      "#6ea8d0",
      "#4a90c0",
      "#2f79aa",
      "#1f6490",
      "#195377",
      "#14425f",
    ],
    gray: [
      "#f6f8fa",
      "#eef1f4",
      "#e3e8ed",
      "#d6dde4",
      "#bcc6d0",
      "#97a3b0",
      "#5a6673",
      "#4a5561",
      "#333d48",
      "#1f2730",
    ],
    dark: [
      "#e0e6ec",
      "#bcc6d0",
      "#9eaab7",
      "#74818f",
      "#3a4552",
      "#2d3743",
      "#232c36",
      "#1a212a",
      "#141a21",
      "#0e1318",
    ],
    red: [
      "#fdf0ef",
      "#fbdedb",
      "#f6bab5",
      "#f39a93",
      "#f0837b",
      "#e5534b",
      "#cf352d",
      "#b92b24",
      "#9f231d",
      "#821c17",
    ],
  },
  components: {
    ...Object.fromEntries(FIELDS.map((name) => [name, field])),
    ActionIcon: { defaultProps: { variant: "subtle", color: "gray" } },
    Alert: { defaultProps: { variant: "light", p: "sm" } },
    Anchor: { defaultProps: { size: "sm" } },
    Badge: { defaultProps: { variant: "light", color: "gray", radius: "sm", tt: "none", fw: 500 } },
    Card: { defaultProps: { withBorder: true, padding: "md", radius: "md" } },
    CloseButton: { defaultProps: { "aria-label": t("Close") } },
    Drawer: { defaultProps: { position: "right" } },
    Loader: { defaultProps: { size: "sm", color: "gray" } },
    Menu: { defaultProps: { shadow: "md" } },
    Modal: {
      defaultProps: {
        radius: "md",
        transitionProps: { duration: 80 },
        overlayProps: { backgroundOpacity: 0.45 },
      },
    },
    NumberInput: { defaultProps: { ...field.defaultProps, decimalSeparator } },
    Table: { defaultProps: { verticalSpacing: 6, horizontalSpacing: "sm", fz: "sm" } },
    Text: { defaultProps: { size: "sm" } },
    Tooltip: {
      defaultProps: { openDelay: 300, fz: "xs", events: { hover: true, focus: true, touch: false } },
    },
  },
});

/** Mantine's own choices for these fall short of a contrast of 4.5:1. */
export const cssVariables: CSSVariablesResolver = () => {
  const shared = {
    "--mantine-color-dimmed": "var(--pl-muted)",
    "--mantine-color-placeholder": "var(--pl-muted)",
    "--mantine-color-error": "var(--pl-error)",
    "--mantine-color-anchor": "var(--pl-accent)",
    "--mantine-color-default-border": "var(--pl-border-strong)",
    "--mantine-color-red-text": "var(--pl-error)",
    "--mantine-color-orange-text": "var(--pl-warning)",
    "--mantine-color-yellow-text": "var(--pl-warning)",
    "--mantine-color-green-text": "var(--pl-good)",
  };
  const light = {
    "--mantine-color-orange-light-color": "var(--pl-warning)",
    "--mantine-color-yellow-light-color": "var(--pl-warning)",
    "--mantine-color-green-light-color": "var(--pl-good)",
  };
  return { variables: {}, light: { ...shared, ...light }, dark: shared };
};
