/** A script for each shell. They hold all that they offer, so a Tab never waits for Node to start. */
import { Argument, type Command } from "commander";
import { type FlagHint, hintedFlags, offeredBy, type Register, withExamples } from "../command.js";
import { stdout } from "../io/output.js";

interface CommandHint {
  name: string;
  help: string;
  flags: FlagHint[];
  /** What to offer for its arguments; with none, files are. */
  words: readonly string[];
}

/** The command that runs when the first word is none. */
const DEFAULT_COMMAND = "summary";

function flagsOf(command: Command): FlagHint[] {
  const parsed = command
    .createHelp()
    .visibleOptions(command)
    .map((option) => ({
      names: [option.short, option.long].filter((name) => name !== undefined),
      help: option.description,
      values: option.required ? [offeredBy(option)] : [],
    }));
  return [...parsed, ...hintedFlags(command)];
}

function hintsOf(program: Command): CommandHint[] {
  const commands = program.commands.map((command) => ({
    name: command.name(),
    help: command.description(),
    flags: flagsOf(command),
    words: command.registeredArguments[0]?.argChoices ?? [],
  }));
  commands
    .find(({ name }) => name === DEFAULT_COMMAND)
    ?.flags.push({ names: ["--version"], help: "print pekit's version", values: [] });
  const words = commands.map(({ name }) => name);
  return [...commands, { name: "help", help: "show a command's help", flags: [], words }];
}

function namesOf(flags: readonly FlagHint[]): string {
  return flags.flatMap(({ names }) => names).join(" ");
}

/** Arms of a `case` on "COMMAND FLAG", for the flags that take a value. */
function valueArms(commands: readonly CommandHint[], offer: (words: string) => string): string {
  const arms = commands.flatMap(({ name, flags }) =>
    flags.flatMap(({ names, values: [words] }) => {
      const pattern = names.map((flag) => `'${name} ${flag}'`).join("|");
      return words ? [`    ${pattern}) ${offer(words.join(" "))}; return ;;`] : [];
    }),
  );
  return arms.join("\n");
}

function bash(commands: readonly CommandHint[]): string {
  const names = commands.map(({ name }) => name);
  return `# With no reply, -o default offers files.
_pekit_offer() {
  local last=\${cur##*,}
  COMPREPLY=($(compgen -P "\${cur%"$last"}" -W "$1" -- "$last"))
}
_pekit() {
  local cur=\${COMP_WORDS[COMP_CWORD]} command=${DEFAULT_COMMAND} flags words
  if ((COMP_CWORD > 1)); then
    case \${COMP_WORDS[1]} in ${names.join("|")}) command=\${COMP_WORDS[1]} ;; esac
  fi
  case "$command \${COMP_WORDS[COMP_CWORD-1]}" in
${valueArms(commands, (words) => `_pekit_offer '${words}'`)}
  esac
  case $command in
${commands.map(({ name, flags, words }) => `    ${name}) flags='${namesOf(flags)}' words='${words.join(" ")}' ;;`).join("\n")}
  esac
  if [[ $cur == -* ]]; then
    _pekit_offer "$flags"
  elif ((COMP_CWORD == 1)); then
    _pekit_offer '${names.join(" ")}'
    if ((\${#COMPREPLY[@]})); then
      local file
      while IFS= read -r file; do COMPREPLY+=("$file"); done < <(compgen -f -- "$cur")
    fi
  else
    _pekit_offer "$words"
  fi
}
complete -o default -F _pekit pekit
`;
}

function posixQuoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function zsh(commands: readonly CommandHint[]): string {
  const described = (name: string, help: string): string => posixQuoted(`${name}:${help}`);
  const offer = (words: string): string =>
    words ? `compset -P '*,'; compadd -- ${words}` : "_files";
  const arms = commands.map(({ name, flags, words }) => {
    const items = flags.flatMap(({ names, help }) => names.map((flag) => described(flag, help)));
    return `    ${name}) flags=(${items.join(" ")}); choices=(${words.join(" ")}) ;;`;
  });
  return `#compdef pekit
_pekit() {
  local command=${DEFAULT_COMMAND}
  local -a flags choices commands
  commands=(${commands.map(({ name, help }) => described(name, help)).join(" ")})
  if ((CURRENT > 2)); then
    case $words[2] in ${commands.map(({ name }) => name).join("|")}) command=$words[2] ;; esac
  fi
  case "$command $words[CURRENT-1]" in
${valueArms(commands, offer)}
  esac
  case $command in
${arms.join("\n")}
  esac
  if [[ $PREFIX == -* ]]; then
    _describe flag flags
  elif ((CURRENT == 2)); then
    _describe command commands
    _files
  elif (($#choices)); then
    compadd -a choices
  else
    _files
  fi
}
# Loaded from $fpath, this file is the function's body. Sourced, it registers the function.
if [[ $funcstack[1] == _pekit ]]; then _pekit "$@"; else compdef _pekit pekit; fi
`;
}

function fish(commands: readonly CommandHint[]): string {
  const quoted = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;
  const option = (name: string): string =>
    name.startsWith("--")
      ? `-l ${name.slice(2)}`
      : `${name.length > 2 ? "-o" : "-s"} ${name.slice(1)}`;
  const lines = commands.flatMap(({ name, help, flags, words }) => {
    const within = `complete -c pekit -n '__pekit_runs ${name}'`;
    return [
      `complete -c pekit -n 'test (count (commandline -opc)) -eq 1' -a ${name} -d ${quoted(help)}`,
      ...(words.length > 0 ? [`${within} -f -a '${words.join(" ")}'`] : []),
      ...flags.map(({ names, help: about, values: [offered] }) => {
        const value = !offered ? "" : offered.length > 0 ? ` -x -a '${offered.join(" ")}'` : " -r";
        return `${within} ${names.map(option).join(" ")}${value} -d ${quoted(about)}`;
      }),
    ];
  });
  return `function __pekit_runs
  set -l command (commandline -opc)[2]
  contains -- "$command" ${commands.map(({ name }) => name).join(" ")}; or set command ${DEFAULT_COMMAND}
  test $command = $argv[1]
end
${lines.join("\n")}
`;
}

function powershell(commands: readonly CommandHint[]): string {
  const list = (words: readonly string[]): string =>
    `@(${words.map((word) => `'${word}'`).join(", ")})`;
  const table = (entries: readonly (readonly [string, readonly string[]])[]): string =>
    `@{\n${entries.map(([key, words]) => `    '${key}' = ${list(words)}\n`).join("")}  }`;
  const values = commands.flatMap(({ name, flags }) =>
    flags.flatMap(({ names, values: [words] }) =>
      words ? names.map((flag) => [`${name} ${flag}`, words] as const) : [],
    ),
  );
  return `# With no results, PowerShell offers files.
Register-ArgumentCompleter -Native -CommandName pekit, pekit.cmd, pekit.ps1 -ScriptBlock {
  param($wordToComplete, $commandAst, $cursorPosition)
  $flags = ${table(commands.map(({ name, flags }) => [name, flags.flatMap(({ names }) => names)]))}
  $arguments = ${table(commands.map(({ name, words }) => [name, words]))}
  $values = ${table(values)}
  $before = @($commandAst.CommandElements |
    Where-Object { $_.Extent.EndOffset -lt $cursorPosition } | ForEach-Object { $_.Extent.Text })
  $command = '${DEFAULT_COMMAND}'
  if ($before.Count -gt 1 -and $flags.ContainsKey($before[1])) { $command = $before[1] }
  $flag = $command + ' ' + $before[-1]
  if ($values.ContainsKey($flag)) { $offers = $values[$flag] }
  elseif ($wordToComplete.StartsWith('-')) { $offers = $flags[$command] }
  elseif ($before.Count -eq 1) { $offers = $flags.Keys | Sort-Object }
  else { $offers = $arguments[$command] }
  $offers | Where-Object { $_ -and $_.StartsWith($wordToComplete, 'OrdinalIgnoreCase') } | ForEach-Object {
    [System.Management.Automation.CompletionResult]::new($_, $_, 'ParameterValue', $_)
  }
}
`;
}

const SCRIPTS = { bash, zsh, fish, powershell } as const;

export const register: Register = (program) => {
  withExamples(
    program.command("completion"),
    "pekit completion bash > ~/.local/share/bash-completion/completions/pekit",
    "pekit completion zsh > ~/.zfunc/_pekit",
    "pekit completion fish > ~/.config/fish/completions/pekit.fish",
    "pekit completion powershell >> $PROFILE",
  )
    .description("print a script that completes pekit's commands and flags in a shell")
    .addArgument(new Argument("<shell>").choices(Object.keys(SCRIPTS)))
    .action((shell: keyof typeof SCRIPTS) => {
      stdout.write(SCRIPTS[shell](hintsOf(program)));
    });
};
