import { flagOf, namesOf } from '../../../native-host/shared/command/catalogue.ts';
import { choice, list } from '../../../native-host/shared/command/fields.ts';
import { allCommands, matchCommand, spelledOut } from '../../host-client/catalogue.ts';
import { ownFlags } from '../../terminal/usage.ts';
import { defineLocal } from '../define.ts';

const SCRIPTS = {
  bash: `_tabwire() {
  local IFS=$'\\n'
  COMPREPLY=($(tabwire completion words -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
}
complete -o default -F _tabwire tabwire`,
  zsh: `_tabwire() {
  local -a found=(\${(f)"$(tabwire completion words -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -- $found; else _files; fi
}
compdef _tabwire tabwire`,
  fish: `function __tabwire_words
  set -l current (commandline -ct)
  tabwire completion words -- (commandline -opc)[2..] "$current" 2>/dev/null
end
complete -c tabwire -a '(__tabwire_words)'`,
};

export const script = defineLocal({
  name: 'completion',
  summary: 'Print a completion script for your shell',
  details: 'Load it from your start-up file, as in `source <(tabwire completion bash)`.',
  examples: ['completion zsh'],
  args: ['shell'],
  input: { shell: choice(['bash', 'zsh', 'fish'], 'The shell') },
  changesPage: false,
  verbatim: true,
  run: ({ shell }) => ({ script: SCRIPTS[shell] }),
  text: (result) => result.script,
});

function candidates(before: string[], current: string, ids: string[]): string[] {
  const match = matchCommand(before);
  const flags = match ? ownFlags(match.spec) : [];
  const valued = flags.find(({ key, type }) => type !== 'boolean' && flagOf(key) === before.at(-1));
  if (before.at(-1) === '--id' || valued?.placeholder === 'id') return ids;
  if (valued) return valued.choices ?? [];
  if (current.startsWith('-'))
    return [
      ...flags.map(({ key }) => flagOf(key)),
      '--json',
      '--timeout',
      '--help',
      ...(match?.spec.args.includes('id') ? ['--id'] : []),
    ];
  const prefix = spelledOut(before)
    .map((word) => `${word} `)
    .join('');
  const below = allCommands()
    .flatMap(namesOf)
    .flatMap((name) => (name.startsWith(prefix) ? (name.slice(prefix.length).split(' ')[0] as string) : []));
  const positional = match?.spec.args[before.length - match.length];
  return [
    ...below,
    ...(positional === 'id' || positional === 'from'
      ? ids
      : (match?.spec.fields.find(({ key }) => key === positional)?.choices ?? [])),
  ];
}

export const words = defineLocal({
  name: 'completion words',
  summary: 'Print what can complete the last word; the completion scripts call this',
  examples: ['completion words -- net m'],
  args: ['words'],
  input: { words: list('word', 'The command line so far').default(['']) },
  changesPage: false,
  run({ words: typed }, { dispatcher }) {
    const current = typed.at(-1) ?? '';
    const ids = dispatcher.hosts.entries().flatMap(({ watchers }) => watchers);
    return {
      words: [...new Set(candidates(typed.slice(0, -1), current, ids))]
        .filter((word) => word.startsWith(current))
        .sort(),
    };
  },
  text: (result) => result.words.join('\n'),
});
