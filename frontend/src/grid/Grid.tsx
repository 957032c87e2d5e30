// biome-ignore-all lint/a11y/useSemanticElements: a table's own layout cannot be virtualised both ways.
import { useElementSize } from "@mantine/hooks";
import { useVirtualizer } from "@tanstack/react-virtual";
import { t } from "i18next";
import {
  type CSSProperties,
  type KeyboardEvent,
  type MouseEvent,
  useEffect,
  useEffectEvent,
  useId,
  useMemo,
  useRef,
  useState,
} from "react";
import { cellInAddress, useKeepInAddress } from "./address";
import { CellEditor } from "./CellEditor";
import { GridHeader, GridRow } from "./GridRow";
import classes from "./grid.module.css";
import { moved } from "./keys";
import { boxOf, clear, fillDown, fromClipboard, paste, pasteBox, span, toClipboard } from "./operations";
import { headerLines } from "./sizing";
import { FindBar, Toolbar } from "./Toolbar";
import type { Cell, Edit, GridProps, Point } from "./types";
import { useArrangement } from "./useArrangement";

const ROW_HEIGHT = 28;
const ORIGIN = { y: 0, x: 0 };
const UNMOVED = { cursor: ORIGIN, corner: ORIGIN };

function pointOf(event: MouseEvent): Point | null {
  const target = event.target as HTMLElement;
  const cell = target.tagName === "INPUT" ? null : target.closest<HTMLElement>("[data-x]");
  return cell && { y: Number(cell.dataset.y), x: Number(cell.dataset.x) };
}

/** A spreadsheet over any rows. It draws only the cells in view, and owns no data. */
export function Grid<Row>(props: GridProps<Row>) {
  const { label, rows, onEdit, reveal } = props;
  const gridId = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const pressed = useRef<{ point: Point; dragged: boolean } | null>(null);
  const frame = useElementSize();
  const arrangement = useArrangement(props.id, rows, props.columns, frame.width);
  const { columns, order, sheet, zoom } = arrangement;
  const [picked, setPicked] = useState(UNMOVED);
  const [draft, setDraft] = useState<string | null>(null);
  const [finding, setFinding] = useState(false);
  const [refusal, setRefusal] = useState("");

  const within = ({ y, x }: Point) => ({
    y: Math.max(0, Math.min(y, sheet.height - 1)),
    x: Math.max(0, Math.min(x, sheet.width - 1)),
  });
  const cursor = within(picked.cursor);
  const box = boxOf(cursor, within(picked.corner));
  const cell: Cell = sheet.height ? sheet.cell(cursor.y, cursor.x) : { text: "", readOnly: true };

  const rowHeight = Math.round(ROW_HEIGHT * zoom);
  const lines = useMemo(
    () =>
      Math.max(
        1,
        ...columns.map(({ title, detail, width }) => headerLines(title, width / zoom) + (detail ? 1 : 0)),
      ),
    [columns, zoom],
  );
  const headerHeight = Math.round((13 + 16 * lines) * zoom);
  const pinned = columns.filter((column) => column.pinned).length;
  const reach = (count: number) => columns.slice(0, count).reduce((sum, column) => sum + column.width, 0);
  const getScrollElement = () => scroller.current;
  const down = useVirtualizer({
    count: sheet.height,
    getScrollElement,
    estimateSize: () => rowHeight,
    paddingStart: headerHeight,
    scrollPaddingStart: headerHeight,
    overscan: 4,
  });
  const across = useVirtualizer({
    horizontal: true,
    count: sheet.width,
    getScrollElement,
    estimateSize: (x) => columns[x]?.width ?? 0,
    scrollPaddingStart: reach(pinned),
    overscan: 1,
  });
  const sizes = `${rowHeight} ${columns.map((column) => column.width)}`;
  // The virtualisers keep sizes until told otherwise.
  useEffect(() => {
    down.measure();
    across.measure();
  }, [sizes]);

  function show({ y, x }: Point) {
    if (y >= 0) down.scrollToIndex(y);
    if (x >= pinned) across.scrollToIndex(x);
  }

  function select(to: Point, corner = to) {
    setPicked({ cursor: within(to), corner: within(corner) });
  }

  function go(to: Point) {
    select(to);
    show(within(to));
  }

  function apply(edits: Edit[]): boolean {
    try {
      if (edits.length) onEdit?.(edits);
      setRefusal("");
      return true;
    } catch (failure) {
      setRefusal(t("Nothing was changed. {{cause}}", { cause: (failure as Error).message }));
      return false;
    }
  }

  function write(text: string | undefined, { y, x } = cursor): boolean {
    const old = sheet.cell(y, x);
    return apply(
      text === undefined || old.readOnly || text === old.text ? [] : [{ ...sheet.ref(y, x), text }],
    );
  }

  function edit(initial: string) {
    if (!onEdit || cell.readOnly) return;
    show(cursor);
    setDraft(initial);
  }

  const open = () => (cell.open ? cell.open() : edit(cell.text));

  function leaveEditor() {
    setDraft(null);
    scroller.current?.focus({ preventScroll: true });
  }

  const onReveal = useEffectEvent(({ row, column }: NonNullable<typeof reveal>) => {
    const point = { y: order.indexOf(row ?? -1), x: columns.findIndex(({ key }) => key === column) };
    if (point.y >= 0 && point.x >= 0) select(point);
    show(point);
  });
  const [linked] = useState(() => cellInAddress(props.param));
  useEffect(() => {
    if (linked) onReveal(linked);
  }, [linked]);
  useEffect(() => {
    if (reveal) onReveal(reveal);
  }, [reveal]);

  const active = sheet.ref(cursor.y, cursor.x);
  useKeepInAddress(props.param, active, picked !== UNMOVED);
  const onSelect = useEffectEvent(() =>
    props.onSelect?.({
      ...active,
      rows: order.slice(box.top, box.bottom + 1),
      columns: span(box.left, box.right).map((x) => sheet.ref(0, x).column),
    }),
  );
  useEffect(() => {
    onSelect();
  }, [active.row, active.column, sheet.height, arrangement.sort, box.top, box.bottom, box.left, box.right]);

  const onClipboard = useEffectEvent((event: ClipboardEvent) => {
    if (document.activeElement !== scroller.current || !event.clipboardData) return;
    event.preventDefault();
    if (event.type !== "paste") {
      if (!sheet.height) return;
      event.clipboardData.setData("text/plain", toClipboard(sheet, box));
      if (event.type === "cut") apply(clear(sheet, box));
    } else if (onEdit && event.clipboardData.types.includes("text/plain")) {
      const block = fromClipboard(event.clipboardData.getData("text/plain"));
      const target = pasteBox(block, box);
      if (target.right >= sheet.width || (target.bottom >= sheet.height && !props.grows)) {
        const size = { rows: target.bottom - box.top + 1, columns: target.right - box.left + 1 };
        setRefusal(t("Nothing was pasted: {{rows}} rows by {{columns}} columns do not fit here.", size));
      } else if (apply(paste(sheet, target, block))) {
        setPicked({ cursor: { y: box.top, x: box.left }, corner: { y: target.bottom, x: target.right } });
      }
    }
  });
  // Browsers send these to the document when the focus is not in a text field.
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ["copy", "cut", "paste"] as const)
      document.addEventListener(type, (event) => onClipboard(event), { signal: listening.signal });
    return () => listening.abort();
  }, []);

  function onKeyDown(event: KeyboardEvent) {
    const { key, shiftKey } = event;
    const command = (event.ctrlKey || event.metaKey) && !event.altKey;
    const page = Math.floor(event.currentTarget.clientHeight / rowHeight) - 2;
    const to = event.altKey ? null : moved(event, shiftKey ? within(picked.corner) : cursor, page);
    if (to) {
      select(shiftKey ? cursor : to, to);
      show(within(to));
    } else if (command && key === "a") select(ORIGIN, { y: sheet.height, x: sheet.width });
    else if (command && (key === "f" || key === "h")) setFinding(true);
    else if (!sheet.height) return;
    else if (command && key === "d") apply(fillDown(sheet, box));
    else if (key === "Delete" || key === "Backspace") apply(clear(sheet, box));
    else if (key === "Enter") open();
    else if (key === "F2") edit(cell.text);
    else if (key === " ") write(shiftKey ? cell.flipped : cell.next);
    else if (key.length === 1 && !command && onEdit && !cell.readOnly) edit(key);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  function onMouseDown(event: MouseEvent) {
    const point = pointOf(event);
    if (!point || event.button !== 0) return;
    pressed.current = { point, dragged: event.shiftKey };
    if (point.y < 0)
      select({ y: 0, x: event.shiftKey ? cursor.x : point.x }, { y: sheet.height, x: point.x });
    else select(event.shiftKey ? cursor : point, point);
  }

  function onMouseMove(event: MouseEvent) {
    const [point, from] = [pointOf(event), pressed.current];
    if (!point || !from || event.buttons !== 1 || from.point.y < 0) return;
    from.dragged ||= point.y !== from.point.y || point.x !== from.point.x;
    if (from.dragged) select(cursor, point);
  }

  function onMouseUp() {
    const from = pressed.current;
    pressed.current = null;
    if (from && !from.dragged && from.point.y >= 0)
      write(sheet.cell(from.point.y, from.point.x).next, from.point);
  }

  function onContextMenu(event: MouseEvent) {
    const point = pointOf(event);
    const flipped = point && point.y >= 0 && onEdit ? sheet.cell(point.y, point.x).flipped : undefined;
    if (!point || flipped === undefined) return;
    event.preventDefault();
    select(point);
    write(flipped, point);
  }

  function onDoubleClick(event: MouseEvent) {
    if ((pointOf(event)?.y ?? -1) < 0 || cell.next !== undefined) return;
    open();
  }

  const editor = draft !== null && (
    <CellEditor
      label={columns[cursor.x]?.title ?? label}
      initial={draft}
      options={cell.options}
      onCancel={leaveEditor}
      onCommit={(text, move) => {
        const written = write(text);
        if (!move) setDraft(null);
        else if (written) {
          leaveEditor();
          go({ y: cursor.y + move.y, x: cursor.x + move.x });
        }
        return written;
      }}
    />
  );
  const inView = across.getVirtualItems();
  const window = { columns, pinned, first: inView[0]?.index ?? 0, last: inView.at(-1)?.index ?? -1 };
  const rowsInView = down.getVirtualItems();
  const cursorDrawn =
    rowsInView.some(({ index }) => index === cursor.y) &&
    (cursor.x < pinned || (window.first <= cursor.x && cursor.x <= window.last));
  const look = { "--row": `${rowHeight}px`, "--zoom": zoom } as CSSProperties;

  return (
    <div
      ref={frame.ref}
      className={classes.frame}
      style={props.height ? { height: props.height, flex: "none" } : undefined}
    >
      <Toolbar
        arrangement={arrangement}
        cursor={cursor}
        actions={props.actions}
        onFind={() => setFinding(true)}
        onEditCell={onEdit && (cell.readOnly ? null : open)}
        onFillDown={onEdit && (() => apply(fillDown(sheet, box)))}
      />
      {finding && (
        <FindBar
          sheet={sheet}
          cursor={cursor}
          onGo={go}
          onEdit={onEdit && sheet.height ? apply : undefined}
          onClose={() => {
            setFinding(false);
            scroller.current?.focus();
          }}
        />
      )}
      <div
        ref={scroller}
        role="grid"
        tabIndex={0}
        aria-label={label}
        aria-rowcount={sheet.height + 1}
        aria-colcount={sheet.width}
        aria-multiselectable
        aria-readonly={!onEdit}
        aria-activedescendant={cursorDrawn ? `${gridId}-${cursor.y}-${cursor.x}` : undefined}
        className={classes.scroller}
        style={look}
        {...{ onKeyDown, onMouseDown, onMouseMove, onMouseUp, onContextMenu, onDoubleClick }}
      >
        <div
          role="rowgroup"
          className={classes.body}
          style={{ height: down.getTotalSize(), width: reach(sheet.width) }}
        >
          <GridHeader
            {...window}
            height={headerHeight}
            left={box.left}
            right={box.right}
            sort={arrangement.sort}
            onResize={(key, width) => arrangement.prefer("widths", key, width / zoom)}
          />
          {rowsInView.map(({ index: y, start }) => {
            const index = order[y] ?? 0;
            const row = rows[index] as Row;
            const selected = box.top <= y && y <= box.bottom;
            return (
              <GridRow
                key={y}
                {...window}
                {...{ gridId, row, index, y }}
                top={start}
                tone={props.rowTone?.(row, index)}
                left={selected ? box.left : -1}
                right={selected ? box.right : -1}
                active={y === cursor.y ? cursor.x : -1}
                editor={y === cursor.y && editor}
              />
            );
          })}
        </div>
      </div>
      {!sheet.height && (
        <div className={classes.empty}>{rows.length ? t("No row matches the filter.") : props.empty}</div>
      )}
      <div className={classes.status} data-refused={refusal ? "" : undefined}>
        {refusal ? <span role="alert">{refusal}</span> : [cell.hint, props.help].filter(Boolean).join(" · ")}
      </div>
    </div>
  );
}
