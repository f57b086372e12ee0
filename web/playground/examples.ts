import access from '../../examples/access.stof';
import invoice from '../../examples/invoice.stof';
import service from '../../examples/service.stof';
import { blank, type Draft } from './draft.js';
import anchors from './examples/anchors.yaml';
import looms from './examples/looms.yaml';
import plans from './examples/plans.stof';
import recipe from './examples/recipe.asc';
import shipping from './examples/shipping.stof';
import stock from './examples/stock.ase';
import triangle from './examples/triangle.asda';
import workers from './examples/workers.econ';

const request = `{
  "role": "support",
  "action": "refund",
  "amount": 250
}
`;

const query = `// A query is one expression of strict Stof, in which \`it\` is the input.
{
    wide: it.filter(loom => loom.width > 60).map(loom => loom.name),
    by_city: it.group_by(loom => loom.maker.city).map_values(looms => looms.len()),
    worth: it.sum(loom => loom?.price ?? 0),
}
`;

const example = (title: string, draft: Partial<Draft>) => ({ title, draft: { ...blank, ...draft } });

/** Each can be written in every format that the page offers, so none has a null or is a list. */
export const examples = [
  example('Stof: plans, with units and tests', { text: plans }),
  example('Stof: a rule, tried on a request', { text: access, input: request, call: 'decide' }),
  example('Stof: settings, with overrides', { text: service, input: 'stage: production\n', inputLanguage: 'yaml' }),
  example('Stof: an invoice, exact to the cent', { text: invoice }),
  example('Query: filter and reshape YAML', { language: 'query', text: query, input: looms, inputLanguage: 'yaml' }),
  example('YAML: convert to another format', { language: 'yaml', text: anchors }),
  example('Classic Stof: shipping rules', { text: shipping }),
  example('Ase: stock, with a type', { language: 'ase', text: stock }),
  example('Econ: workers from a table of queues', { language: 'econ', text: workers }),
  example('asda: a generator', { language: 'asda', text: triangle }),
  example('ASC: a recipe in its own notation', { language: 'asc', text: recipe }),
  example('An empty document', { text: '// stof: strict\n' }),
];
