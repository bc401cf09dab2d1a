/** A menu with every drop-down open at once, so that all of it can be read and searched. */
import type { JSX } from "preact";
import type { Menu, MenuItem } from "../../resources/menus.js";
import { visible, visibleLines } from "../shown.js";
import { Icon } from "../ui/icon.js";
import { LeftOut } from "./blocks.js";

const MAX_ITEMS = 2000;
const MAX_TEXT = 2000;

/** Text as Windows draws it: "&" underlines the next character, and "&&" is an ampersand. */
export function AccessText({ text }: { text: string }): JSX.Element {
  const pieces = visibleLines(text.slice(0, MAX_TEXT)).split(/&(.)/u);
  return (
    <span>
      {pieces.map((piece, index) =>
        index % 2 === 0 || piece === "&" ? piece : <u key={index}>{piece}</u>,
      )}
    </span>
  );
}

export function MenuBar({ menu }: { menu: Menu }): JSX.Element {
  return (
    <div class="menu-bar">
      {menu.items.slice(0, MAX_ITEMS).map(({ text }, index) => (
        <AccessText key={index} text={text} />
      ))}
    </div>
  );
}

function Item({ item }: { item: MenuItem }): JSX.Element {
  if (item.separator) return <li class="separator" />;
  const [text = "", shortcut = ""] = item.text.split("\t");
  return (
    <li class={item.disabled ? "disabled" : undefined}>
      <span class="mark">{item.checked && <Icon name="check" />}</span>
      <AccessText text={text} />
      <span class="shortcut">{visible(shortcut)}</span>
      <span class="id">{item.items ? <Icon name="right" /> : item.id}</span>
    </li>
  );
}

export function MenuPreview({ menu }: { menu: Menu }): JSX.Element {
  const popups: { trail: string; items: MenuItem[] }[] = [];
  let count = 0;
  const collect = (items: readonly MenuItem[], above: string): void => {
    for (const { text, items: inner } of items) {
      if (!inner) continue;
      const trail = above + text.slice(0, 60);
      if (count < MAX_ITEMS) popups.push({ trail, items: inner.slice(0, MAX_ITEMS - count) });
      count += inner.length;
      collect(inner, `${trail} › `);
    }
  };
  collect(menu.items, "");
  return (
    <div class="stage">
      <div class="window">
        <MenuBar menu={menu} />
      </div>
      <div class="popups">
        {popups.map(({ trail, items }, index) => (
          <figure key={index}>
            <figcaption>
              <AccessText text={trail} />
            </figcaption>
            <ul class="window popup">
              {items.map((item, position) => (
                <Item key={position} item={item} />
              ))}
            </ul>
          </figure>
        ))}
      </div>
      <LeftOut count={count - MAX_ITEMS} />
    </div>
  );
}
