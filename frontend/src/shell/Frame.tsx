import { ActionIcon } from "@mantine/core";
import { useDidUpdate, useHotkeys, useLocalStorage, useMediaQuery } from "@mantine/hooks";
import { IconLayoutSidebar } from "@tabler/icons-react";
import { t } from "i18next";
import { useRef, useState } from "react";
import { Link, Outlet, useLocation } from "react-router";
import { Logo } from "./Logo";
import { LossBanner } from "./LossBanner";
import { Navigation } from "./Navigation";
import { Search } from "./Search";
import { Slots } from "./Slots";
import classes from "./shell.module.css";
import { UserMenu } from "./UserMenu";
import { usePreloading } from "./usePreloading";

export function Frame() {
  const narrow = useMediaQuery("(max-width: 75em)", undefined, { getInitialValueInEffect: false });
  const [hidden, setHidden] = useLocalStorage({
    key: "phaseline.navigation-hidden",
    defaultValue: false,
    getInitialValueInEffect: false,
  });
  const [pulledOut, setPulledOut] = useState(false);
  const shown = narrow ? pulledOut : !hidden;
  const toggle = useRef<HTMLButtonElement>(null);
  const content = useRef<HTMLDivElement>(null);
  usePreloading();

  function putAway() {
    setPulledOut(false);
    toggle.current?.focus();
  }
  useHotkeys(narrow && pulledOut ? [["Escape", putAway]] : []);
  // A new page starts at its top, and takes the focus if the link that led there is gone.
  useDidUpdate(() => {
    content.current?.scrollTo(0, 0);
    if (document.activeElement === document.body) content.current?.focus();
  }, [useLocation().pathname]);

  return (
    <div className={classes.frame}>
      <header className={classes.header}>
        <a href="#content" className={classes.skip}>
          {t("Skip to the content")}
        </a>
        <div className={classes.brand}>
          <ActionIcon
            ref={toggle}
            aria-label={t("Navigation")}
            aria-expanded={shown}
            onClick={() => (narrow ? setPulledOut(!shown) : setHidden(shown))}
          >
            <IconLayoutSidebar size={18} stroke={1.6} />
          </ActionIcon>
          <Link to="/">
            <Logo />
          </Link>
        </div>
        <Search onChoose={() => content.current?.focus()} />
        <div className={classes.headerEnd}>
          <Slots name="header" />
          <UserMenu />
        </div>
      </header>
      {shown && <Navigation floating={narrow} onChoose={() => setPulledOut(false)} />}
      {narrow && shown && <div className={classes.backdrop} aria-hidden="true" onClick={putAway} />}
      <main className={classes.main}>
        <LossBanner />
        <Slots name="banner" />
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be reachable by keyboard. */}
        <div ref={content} id="content" className={classes.content} tabIndex={0}>
          <Outlet />
        </div>
      </main>
      <Slots name="overlay" />
    </div>
  );
}
