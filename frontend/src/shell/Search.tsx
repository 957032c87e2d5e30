import { Combobox, Kbd, Text, TextInput, useCombobox } from "@mantine/core";
import { useDebouncedValue, useHotkeys } from "@mantine/hooks";
import { IconSearch } from "@tabler/icons-react";
import { useQueries } from "@tanstack/react-query";
import { t } from "i18next";
import { useRef, useState } from "react";
import { useNavigate } from "react-router";
import type { SearchHit } from "./feature";
import { useNavEntries } from "./Navigation";
import { features } from "./registry";
import { useCan } from "./session";
import classes from "./shell.module.css";

const HITS_PER_SOURCE = 6;

/** One box that finds pages, and whatever the features' search sources find. */
export function Search() {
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
    ...sources.map((source, index) => ({ label: source.label, hits: answers[index]?.data ?? [] })),
    { label: t("Pages"), hits: pages },
  ].filter((group) => group.hits.length > 0);

  function go(to: string) {
    setTyped("");
    input.current?.blur();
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
            </Combobox.Group>
          ))}
          {groups.length === 0 && (
            <Combobox.Empty>
              {answers.some((each) => each.isFetching) ? t("Searching…") : t("Nothing found")}
            </Combobox.Empty>
          )}
        </Combobox.Options>
      </Combobox.Dropdown>
    </Combobox>
  );
}
