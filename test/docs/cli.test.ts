import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { commands } from '../../trainer/cli/commands.js'
import { flagOf } from '../../trainer/options/spec.js'

const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`

function row([name, { argument, help, fallback }]) {
  const choices = argument?.includes('|') && argument.split('|').map((choice) => `\`${choice}\``)
  const flag = [flagOf(name), choices ? 'CHOICE' : argument].filter(Boolean).join(' ')
  const usual = fallback === undefined ? '' : ` (default: ${fallback})`
  return `| \`${flag}\` | ${sentence(help + usual)}${choices ? ` One of ${choices.join(', ')}.` : ''} |`
}

/** A group of options that several commands share is listed under the first. */
function reference() {
  const listed = new Map()
  return Object.entries(commands).flatMap(([name, { usage, summary, groups }]) => {
    const shared = Object.keys(groups).filter((heading) => listed.has(groups[heading]))
    const own = Object.entries(groups).filter(([heading]) => !shared.includes(heading))
    for (const [, specs] of own) listed.set(specs, name)
    return [
      `## ${name}`,
      `\`guide-train ${name} ${usage}\`: ${summary}.`,
      ...own.map(([heading, specs]) =>
        [`| ${heading} | |`, '| --- | --- |', ...Object.entries(specs).map(row)].join('\n'),
      ),
      ...(shared.length > 0 ? [`It also takes these groups of options from [fit](#fit): ${shared.join('; ')}.`] : []),
    ]
  })
}

test('the command reference matches the definitions', async () => {
  const [head] = /^[\s\S]*?-->/.exec(readFileSync('docs/cli.md', 'utf8'))
  await expect(`${[head, ...reference()].join('\n\n')}\n`).toMatchFileSnapshot('../../docs/cli.md')
})
