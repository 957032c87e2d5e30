import { Combobox, Kbd, Text, TextInput, useCombobox } from "@mantine/core";
import { useDebouncedValue, useHotkeys } from "@mantine/hooks";
import { IconSearch } from "@tabler/icons-react";
import { useQueries } from "@tanstack/react-query";
import { t } from "i18next";
import { useEffect, useRef, useState } from "react";
import { useNavigate } from "react-router";
import { ProblemAlert } from "@/ui/ProblemAlert";
import type { SearchHit } from "./feature";
import { useNavEntries } from "./Navigation";
import { features } from "./registry";
import { useCan } from "./session";
import classes from "./shell.module.css";

const HITS_PER_SOURCE = 6;

/** The very name first, then names that begin with the text. */
function best(hits: SearchHit[], text: string): SearchHit[] {
  const wanted = text.toLowerCase();
  const rank = ({ label }: SearchHit) =>
    Number(label.toLowerCase() !== wanted) + Number(!label.toLowerCase().startsWith(wanted));
  const distinct = new Map(hits.map((hit) => [hit.to, hit]));
  return [...distinct.values()].sort((a, b) => rank(a) - rank(b));
}

/** One box that finds pages, and whatever the features' search sources find. */
export function Search({ onChoose }: { onChoose: () => void }) {
  const can = useCan();
  const navigate = useNavigate();
  const combobox = useCombobox();
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState("");
  const [text] = useDebouncedValue(typed.trim(), 200);
  useHotkeys([["mod+K", () => input.current?.focus()]], []);

  const sources = features.flatMap((feature) => feature.search ?? []).filter((each) => can(each.permission));
  const answers = useQueries({
    queries: sources.map((source) => ({
      queryKey: ["search", source.label, text],
      queryFn: ({ signal }: { signal: AbortSignal }) => source.find(text, signal),
      enabled: text !== "",
    })),
  });
  const pages = useNavEntries().filter((entry) => entry.label.toLowerCase().includes(text.toLowerCase()));
  const groups: { label: string; hits: SearchHit[] }[] = [
    ...sources.map((source, index) => ({
      label: source.label,
      hits: best(answers[index]?.data ?? [], text),
    })),
    { label: t("Pages"), hits: pages },
  ].filter((group) => group.hits.length > 0);

  const searching = text !== typed.trim() || answers.some((each) => each.isFetching);
  const failure = answers.find((each) => each.error)?.error;

  // Enter takes the first hit, but never one of an earlier text.
  const { selectFirstOption, resetSelectedOption } = combobox;
  useEffect(() => {
    if (text && !searching) selectFirstOption();
    else resetSelectedOption();
  }, [text, searching, selectFirstOption, resetSelectedOption]);

  function go(to: string) {
    setTyped("");
    onChoose();
    navigate(to);
  }

  return (
    <Combobox store={combobox} onOptionSubmit={go} shadow="md" keepMounted={false}>
      <Combobox.Target withExpandedAttribute>
        <TextInput
          ref={input}
          className={classes.search}
          aria-label={t("Search everything")}
          placeholder={t("Find a document, batch, unit or tag")}
          leftSection={<IconSearch size={15} />}
          rightSection={<Kbd size="xs">Ctrl K</Kbd>}
          rightSectionWidth={56}
          value={typed}
          onChange={(event) => {
            setTyped(event.currentTarget.value);
            combobox.openDropdown();
          }}
          onBlur={() => combobox.closeDropdown()}
        />
      </Combobox.Target>
      <Combobox.Dropdown hidden={text === ""}>
        <Combobox.Options mah="70vh" style={{ overflowY: "auto" }} aria-label={t("Search results")}>
          {groups.map((group) => (
            <Combobox.Group key={group.label} label={group.label}>
              {group.hits.slice(0, HITS_PER_SOURCE).map((hit) => (
                <Combobox.Option key={hit.to} value={hit.to}>
                  <Text truncate>
                    {hit.label}{" "}
                    <Text span size="xs" opacity={0.8}>
                      {hit.detail}
                    </Text>
                  </Text>
                </Combobox.Option>
              ))}
              {group.hits.length > HITS_PER_SOURCE && (
                <Text size="xs" c="dimmed" px={8} pb={4}>
                  {t("There are more. Type more of the name.")}
                </Text>
              )}
            </Combobox.Group>
          ))}
          {groups.length === 0 && !failure && (
            <Combobox.Empty>{searching ? t("Searching…") : t("Nothing found")}</Combobox.Empty>
          )}
        </Combobox.Options>
        <ProblemAlert problem={failure} />
      </Combobox.Dropdown>
    </Combobox>
  );
}
