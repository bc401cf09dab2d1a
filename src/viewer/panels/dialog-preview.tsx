/** A dialog laid out as Windows would, with a list of its controls. */
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import type { DialogControl } from "../../resources/dialogs.js";
import { visible, visibleLines } from "../shown.js";
import { t } from "../text/translate.js";
import { setter } from "../ui/controls.js";
import { Icon } from "../ui/icon.js";
import { Card, Fact, Scroller } from "../ui/layout.js";
import { tags } from "../ui/tags.js";
import type { Look } from "../worker/resources.js";
import { LeftOut } from "./blocks.js";
import { AccessText, MenuBar } from "./menu-preview.js";
import { Picture } from "./picture.js";

const MAX_CONTROLS = 1000;
/** Dialog units to pixels for an 8-point font at 120 dpi. */
const UNIT = { x: 1.875, y: 2.03, text: 12.5 };
const COMBO_HEIGHT = 12.5;

/** The first shape whose pattern fits the class's name, or else one of the style's names. */
const SHAPES: readonly (readonly [className: RegExp, style: RegExp, shape: string])[] = [
  [/^button$/, /GROUPBOX/, "group"],
  [/^button$/, /PUSHLIKE/, "push"],
  [/^button$/, /CHECKBOX|3STATE/, "check"],
  [/^button$/, /RADIOBUTTON/, "check radio"],
  [/^button$/, /BS_DEF/, "push default"],
  [/^button$/, /^/, "push"],
  [/^static$/, /SS_(ICON|BITMAP|ENHMETAFILE|OWNERDRAW)/, "picture"],
  [/^static$/, /SS_\w+(RECT|FRAME|HORZ|VERT)\b/, "frame"],
  [/^static$/, /^/, "text"],
  [/^syslink$/, /^/, "text link-text"],
  [/^combobox/, /^/, "field combo"],
  [/^edit$|^richedit|hotkey|ipaddress|datetimepick/, /^/, "field"],
  [/^listbox$|listview|treeview/, /^/, "field named"],
  [/progress/, /^/, "meter"],
  [/trackbar/, /^/, "slider"],
  [/^scrollbar$|updown/, /^/, "bar"],
];

function shapeOf({ className, styleNames }: DialogControl): string {
  const [name, styles] = [String(className).toLowerCase(), styleNames.join(" ")];
  const shape = SHAPES.find(([kind, style]) => kind.test(name) && style.test(styles))?.[2];
  const marks = [
    shape ?? "custom named",
    /(SS|ES)_CENTER\b/.test(styles) && "centre",
    /(SS|ES)_RIGHT\b/.test(styles) && "right",
    /SS_CENTERIMAGE/.test(styles) && "middle",
    /ES_READONLY|WS_DISABLED/.test(styles) && "inert",
    /_MULTILINE/.test(styles) && "multiline",
    !styleNames.includes("WS_VISIBLE") && "hidden",
  ];
  return marks.filter(Boolean).join(" ");
}

function labelOf(control: DialogControl, shape: string): JSX.Element | string {
  const text = typeof control.text === "string" ? control.text : "";
  if (shape.includes("named")) return <span>{visible(String(control.className))}</span>;
  if (/picture|frame|meter|slider|bar/.test(shape)) return "";
  if (shape.includes("link-text"))
    return <AccessText text={text.replace(/<\/?a\b[^<>]*>/gi, "")} />;
  const isLiteral = shape.includes("field") || control.styleNames.includes("SS_NOPREFIX");
  return isLiteral ? <span>{visibleLines(text)}</span> : <AccessText text={text} />;
}

export function DialogPreview({
  dialog,
  pictures,
  menu,
}: Extract<Look, { kind: "dialog" }>): JSX.Element {
  const pointed = useSignal(-1);
  const controls = dialog.controls.slice(0, MAX_CONTROLS);
  const { font, styleNames, title, width, height } = dialog;
  const scale = Math.max(6, Math.min(font?.pointSize ?? 9, 16)) / 8;
  const across = (units: number): string => `${Math.round(units * UNIT.x * scale)}px`;
  const down = (units: number): string => `${Math.round(units * UNIT.y * scale)}px`;
  const marks = (index: number): object => ({
    "data-pointed": pointed.value === index || undefined,
    onMouseEnter: setter(pointed, index),
    onMouseLeave: setter(pointed, -1),
  });
  const draw = (control: DialogControl, index: number): JSX.Element => {
    const shape = shapeOf(control);
    const picture = pictures[index];
    // A combo box's height includes its list, which is closed.
    const isClosed = shape.includes("combo") && !control.styleNames.includes("CBS_SIMPLE");
    const box = {
      insetInlineStart: across(control.x),
      top: down(control.y),
      // An icon brings its own size.
      ...(!(picture && (control.width === 0 || control.styleNames.includes("SS_ICON"))) && {
        width: across(control.width),
        height: down(isClosed ? COMBO_HEIGHT : control.height),
      }),
    };
    return (
      <div key={index} class={`control ${shape}`} style={box} {...marks(index)}>
        {picture ? (
          <Picture pixels={picture} label={t`Icon`} zoom={1.25} />
        ) : (
          labelOf(control, shape)
        )}
        {isClosed && <Icon name="down" />}
      </div>
    );
  };
  return (
    <>
      <Scroller class="stage">
        <div
          class="window dialog"
          role="img"
          aria-label={`${t`Dialog`} ${visible(title)}`}
          dir={dialog.exStyleNames.includes("WS_EX_LAYOUTRTL") ? "rtl" : "ltr"}
          style={{ width: across(width), fontSize: `${UNIT.text * scale}px` }}
        >
          {styleNames.includes("WS_CAPTION") && (
            <div class="caption">
              <span>{visible(title)}</span>
              {styleNames.includes("WS_SYSMENU") && <Icon name="close" />}
            </div>
          )}
          {menu && <MenuBar menu={menu} />}
          <div class="client" style={{ height: down(height) }}>
            {controls.map(draw)}
          </div>
        </div>
      </Scroller>
      <Card title={t`Dialog`}>
        <dl class="facts">
          <Fact label={t`Size`}>{t`${String(width)} × ${String(height)} dialog units`}</Fact>
          <Fact label={t`Font`}>{font && `${visible(font.typeface)}, ${font.pointSize} pt`}</Fact>
          <Fact label={t`Style`}>
            {tags([...styleNames, ...dialog.exStyleNames].map((name) => [name]))}
          </Fact>
        </dl>
      </Card>
      <Card title={t`Controls`}>
        <table class="plain">
          <thead>
            <tr>
              <th class="kind-number">ID</th>
              <th>{t`Class`}</th>
              <th>{t`Text`}</th>
              <th>{t`Place and size`}</th>
              <th>{t`Style`}</th>
            </tr>
          </thead>
          <tbody>
            {controls.map((control, index) => (
              <tr key={index} {...marks(index)}>
                <td class="kind-number">{control.id}</td>
                <td class="unbroken">{visible(String(control.className).slice(0, 64))}</td>
                <td>{visibleLines(String(control.text))}</td>
                <td class="unbroken">{`${control.x}, ${control.y}; ${control.width} × ${control.height}`}</td>
                <td class="styles">
                  {control.styleNames.filter((name) => !/WS_(CHILD|VISIBLE)/.test(name)).join(" ")}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
        <LeftOut count={dialog.controls.length - MAX_CONTROLS} />
      </Card>
    </>
  );
}
