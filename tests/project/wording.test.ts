// The help text must use the field's terms: cell edges, surface layer, iterations, ignored, required, Baronett et al.
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { runIrradia } from '../support/command.js';

const NONSTANDARD_TERMS =
  /\b(folders?|walls?|skins?|rounds?|sweeps|passed over|needed|slips?|the paper|outside field|dimmed|dims)\b/i;

test('the help text of every command uses no nonstandard terms', () => {
  const mainHelpText = runIrradia(['--help']).stdout;
  const commandNames = Array.from(mainHelpText.matchAll(/^ {2}irradia (\w+)/gm), ([, commandName]) => commandName);
  assert.ok(commandNames.includes('run') && commandNames.includes('radmc3d'), mainHelpText);
  const commandHelpTexts = commandNames.map((commandName) => runIrradia([commandName, '--help']).stdout);
  for (const helpText of [mainHelpText, ...commandHelpTexts]) {
    assert.match(helpText, 'irradia');
    assert.is(NONSTANDARD_TERMS.exec(helpText.replace(/\s+/g, ' '))?.[0], undefined, helpText);
  }
});

test.run();
