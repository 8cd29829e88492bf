// Turns pages that are written for GitHub into a site that stands alone. `scripts/manual` runs it twice:
//
//   manual.mjs              as mdBook's preprocessor: typesets the formulas, and redirects links that leave docs/
//   manual.mjs finish SITE  after mdBook: copies in what those need, and checks every link

import fs from "node:fs";
import path from "node:path";

import katex from "../target/manual-tools/node_modules/katex/dist/katex.mjs";

const KATEX = "target/manual-tools/node_modules/katex";
/** The site's folder for copies of the checkout's files. */
const COPIES = "checkout/";
const PICTURE = /\.(png|jpg|gif|svg|pdf)$/;

/** The parts of a page that matter here. Code comes first, so that nothing within it is touched. */
const PARTS = new RegExp(
  [
    /(?<code>^ *```[^]*?^ *```|`[^`]*`|\\\$)/,
    /\$\$(?<display>[^]+?)\$\$/,
    /\$(?<inline>[^\s$](?:[^$\n]*[^\s$])?)\$/,
    /\]\(\.\.\/(?<outside>[^)#]+)[^)]*\)/,
  ]
    .map((part) => part.source)
    .join("|"),
  "gm",
);

/** A formula as HTML. Markdown is still to be read, so its special characters are hidden as entities. */
function typeset(formula, displayMode) {
  const html = katex.renderToString(formula.trim(), { displayMode, strict: "ignore" });
  // The copy of the source that KaTeX adds would show up in the results of a search.
  const bare = html.replace(/<annotation[^]*?<\/annotation>/, "").replaceAll("\n", " ");
  return bare.replace(/[\\*_`|~[\]]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

/** A browser would offer to save a file such as `a.rs`, so all but pictures get the ending `.txt`. */
function copyOf(file) {
  return COPIES + file + (PICTURE.test(file) ? "" : ".txt");
}

function rewrite(page) {
  const text = page.replace(PARTS, (whole, ...rest) => {
    const { code, display, inline, outside } = rest.at(-1);
    if (code) return whole;
    return outside ? `](${copyOf(outside)})` : typeset(display ?? inline, Boolean(display));
  });
  return text.includes('class="katex') ? `${text}\n\n<link rel="stylesheet" href="katex/katex.min.css">\n` : text;
}

function preprocess() {
  const [, book] = JSON.parse(fs.readFileSync(0, "utf8"));
  const visit = ({ Chapter: chapter }) => {
    if (!chapter) return;
    try {
      chapter.content = rewrite(chapter.content);
    } catch (error) {
      console.error(`docs/${chapter.path}: ${error.message}`);
      process.exitCode = 1;
    }
    chapter.sub_items.forEach(visit);
  };
  book.items.forEach(visit);
  process.stdout.write(JSON.stringify(book));
}

/** Copies a file of the checkout into the site. A folder becomes a list of its files. */
function bringIn(link, site) {
  const original = link.slice(COPIES.length).replace(/\.txt$/, "");
  if (!fs.existsSync(original)) return;
  const isFolder = fs.statSync(original).isDirectory();
  fs.mkdirSync(path.dirname(path.join(site, link)), { recursive: true });
  fs.writeFileSync(path.join(site, link), isFolder ? fs.readdirSync(original).join("\n") : withEncoding(original));
}

/** The bytes of a file. Text gains a byte-order mark, without which a browser would guess at its encoding. */
function withEncoding(file) {
  return PICTURE.test(file) ? fs.readFileSync(file) : `\ufeff${fs.readFileSync(file, "utf8")}`;
}

/** Whether the site has the file that a page links to, and the file has the heading. */
function leadsSomewhere(link, page, site) {
  const [file, heading] = decodeURIComponent(link).split("#");
  const target = path.join(site, file || page);
  return fs.existsSync(target) && (!heading || fs.readFileSync(target, "utf8").includes(`id="${heading}"`));
}

function finish(site) {
  fs.cpSync(`${KATEX}/dist/fonts`, `${site}/katex/fonts`, { recursive: true });
  fs.cpSync(`${KATEX}/dist/katex.min.css`, `${site}/katex/katex.min.css`);
  fs.cpSync(`${KATEX}/LICENSE`, `${site}/katex/LICENSE`);
  for (const page of fs.readdirSync(site).filter((name) => name.endsWith(".html"))) {
    const html = fs.readFileSync(path.join(site, page), "utf8");
    for (const [, tag, link] of html.matchAll(/<(a|img|link|script)\b[^>]*?\b(?:href|src)="([^"]*)"/g)) {
      if (link.startsWith(COPIES)) bringIn(link, site);
      const isRemote = /^([a-z]+:|\/\/)/.test(link);
      if (isRemote ? tag !== "a" : !leadsSomewhere(link, page, site)) {
        console.error(`${page}: ${link} ${isRemote ? "would need the network" : "leads nowhere"}`);
        process.exitCode = 1;
      }
    }
  }
}

const [mode, site] = process.argv.slice(2);
if (mode === "finish") finish(site);
else if (mode !== "supports") preprocess();
