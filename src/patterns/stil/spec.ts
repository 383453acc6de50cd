/** The Spec variables that times may use, under the Category and Selector of a PatternExec. */
import { type Block, nameOf } from './blocks.js';
import type { DomainSelection } from './domains.js';
import { unquote } from './stil-lexer.js';
import { evaluateTime } from './time-expression.js';

/** A variable in one category, with its values by `Min`, `Typ`, `Max` or `Meas`. */
interface Definition {
  category: string;
  values: Map<string, string>;
}

export class SpecVariables {
  private readonly variables = new Map<string, Definition[]>();
  private readonly selectors = new Map<string, Map<string, string>>();

  /** A Spec lists the variables of each category, or the categories of each variable. */
  define(spec: Block): void {
    for (const section of spec.children) {
      for (const { words, children } of section.children) {
        const names = [nameOf(section), unquote(words[0] ?? '')];
        const [category, name] = section.words[0] === 'Variable' ? names.reverse() : names;
        const values = new Map(children.map((child) => [child.words[0], nameOf(child)]));
        if (words[2] !== undefined) values.set('Typ', unquote(words[2]));
        if (!this.variables.has(name)) this.variables.set(name, []);
        this.variables.get(name)?.push({ category, values });
      }
    }
  }

  defineSelector(block: Block): void {
    this.selectors.set(nameOf(block), new Map(block.children.map(({ words }) => [unquote(words[0] ?? ''), words[1]])));
  }

  /** Where nothing is selected, it is the first category's typical value. NaN if there is none. */
  timeOf(name: string, selection: DomainSelection, steps = { left: 100 }): number {
    const definitions = this.variables.get(name);
    if (!definitions || steps.left-- <= 0) return Number.NaN;
    const categories = selection.get('Category') ?? [];
    const { values } = definitions.find(({ category }) => categories.includes(category)) ?? definitions[0];
    const [selected] = (selection.get('Selector') ?? []).flatMap((each) => this.selectors.get(each)?.get(name) ?? []);
    const expression = values.get(selected) ?? values.get('Typ') ?? [...values.values()][0] ?? '';
    return evaluateTime(expression, (inner) => this.timeOf(inner, selection, steps));
  }
}
