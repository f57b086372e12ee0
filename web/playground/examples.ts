import invoice from '../../examples/invoice.asda';
import services from '../../examples/services.econ';
import tariff from '../../examples/tariff.asc';
import anchors from './examples/anchors.yaml';
import plans from './examples/plans.stof';
import shipping from './examples/shipping.stof';
import stock from './examples/stock.ase';
import triangle from './examples/triangle.asda';
import type { LanguageName } from './languages.js';

export const examples: { title: string; language: LanguageName; text: string }[] = [
  { title: 'Stof: plans, with units and tests', language: 'stof', text: plans },
  { title: 'Classic Stof: shipping rules', language: 'stof', text: shipping },
  { title: 'Ase: stock, with a type', language: 'ase', text: stock },
  { title: 'Econ: services from a table of facts', language: 'econ', text: services },
  { title: 'asda: a generator', language: 'asda', text: triangle },
  { title: 'asda: an invoice in whole cents', language: 'asda', text: invoice },
  { title: 'ASC: a tariff in its own notation', language: 'asc', text: tariff },
  { title: 'YAML: convert to another format', language: 'yaml', text: anchors },
];
