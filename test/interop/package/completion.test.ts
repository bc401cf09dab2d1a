// The real shells are asked what they would offer. Debian has no PowerShell.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratch } from "../../support/files.js";
import { pekit, tool } from "../../support/run.js";

const [cwd, scripts] = [scratch(), scratch()];
writeFileSync(join(cwd, "app.exe"), "");
const env = { ...process.env, HOME: scripts, TERM: "dumb" };

function scriptFor(shell: string) {
  const path = join(scripts, `pekit.${shell}`);
  writeFileSync(path, pekit(["completion", shell]).stdout);
  return path;
}

/** Types the line and a Tab into an interactive shell, and gives the line that results. */
function afterTab(shell: string[], setUp: string, line: string) {
  const driver = `
    zmodload zsh/zpty
    zpty shell ${shell.join(" ")}
    zpty -w shell "$1"'; pekit() { echo "<""pekit $*>"; }; echo re"ady"'
    zpty -r shell output '*ready*'
    zpty -w shell "$2"$'\\t'
    zpty -r shell output '*<pekit *>*'
    print -r -- $output`;
  const output = tool("zsh", ["-f", "-c", driver, "driver", setUp, line], {
    cwd,
    env,
    timeout: 60_000,
  });
  return /<(pekit .*)>/.exec(output)?.[1];
}

const COMPLETERS = {
  bash: (line: string) => afterTab(["bash", "--norc"], `. ${scriptFor("bash")}`, line),
  zsh: (line: string) =>
    afterTab(["zsh", "-f"], `autoload compinit; compinit -uD; . ${scriptFor("zsh")}`, line),
  fish: (line: string) => {
    const ask = `source ${scriptFor("fish")}; complete --do-complete '${line}'`;
    const offers = tool("fish", ["--no-config", "-c", ask], { cwd, env }).trim().split("\n");
    return line.replace(/\S*$/, offers[0].split("\t")[0]);
  },
};

describe.each(Object.entries(COMPLETERS))("%s", (_, complete) => {
  test.each([
    ["pekit veri", "pekit verify"],
    ["pekit load-c", "pekit load-config"],
    ["pekit app", "pekit app.exe"],
    ["pekit --entr", "pekit --entropy"],
    ["pekit verify --integ", "pekit verify --integrity-only"],
    ["pekit verify --roots app", "pekit verify --roots app.exe"],
    ["pekit dump --only expo", "pekit dump --only exports"],
    ["pekit edit app.exe --set-ic", "pekit edit app.exe --set-icon"],
    ["pekit help impo", "pekit help imports"],
    ["pekit --vers", "pekit --version"],
    ["pekit completion pow", "pekit completion powershell"],
  ])("completes %s", (typed, completed) => {
    expect(complete(typed)).toBe(completed);
  });
});

test.each(["bash", "zsh"])("%s completes the next item of a list", (shell) => {
  expect(COMPLETERS[shell]("pekit dump --only tls,expo")).toBe("pekit dump --only tls,exports");
});

test("bash completes a command that a folder is named like", () => {
  mkdirSync(join(cwd, "resources"));
  expect(COMPLETERS.bash("pekit reso")).toBe("pekit resources");
});
