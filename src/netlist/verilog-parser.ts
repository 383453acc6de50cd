/** Parses the modules of a structural Verilog file. */
import type { Source } from './source.js';
import { Tokens } from './tokens.js';
import { notStructural, parseExpression, parsePrimary, parseRange, takeName, VERILOG } from './verilog-expressions.js';
import type { Always, Assignment, Connection, Direction, Expression, Module, Statement } from './verilog-syntax.js';

const words = (text: string): Set<string> => new Set(text.split(' '));

const DIRECTIONS = words('input output inout');
const NET_KINDS = words('wire reg tri logic supply0 supply1');
const PRIMITIVES = words('and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1');
const ALWAYS = words('always always_ff always_latch');
const BEHAVIOURAL = words(
  'parameter localparam defparam generate genvar function task integer real signed primitive always_comb case casez ' +
    'casex for while repeat forever wand wor tri0 tri1 trireg pullup pulldown nmos pmos cmos tran tranif0 tranif1',
);

function refuseBehavioural(tokens: Tokens): void {
  if (BEHAVIOURAL.has(tokens.text)) throw notStructural(tokens);
}

function skipDelay(tokens: Tokens): void {
  if (!tokens.accept('#')) return;
  if (tokens.take() === '(') tokens.skipPast(')');
}

/** Reads the keywords and the range, and gives the function that reads each name that they apply to. */
function parseDeclarationHead(tokens: Tokens, module: Module): () => string {
  const direction = DIRECTIONS.has(tokens.text) ? (tokens.take() as Direction) : undefined;
  const netKind = NET_KINDS.has(tokens.text) ? tokens.take() : 'wire';
  refuseBehavioural(tokens);
  const range = parseRange(tokens);
  skipDelay(tokens);
  return () => {
    const { offset } = tokens;
    const name = takeName(tokens);
    const earlier = module.declarations.get(name);
    if (earlier?.range && range && (earlier.range.left !== range.left || earlier.range.right !== range.right)) {
      throw tokens.source.error(offset, `${name} is declared again with another range`);
    }
    module.declarations.set(name, {
      range: range ?? earlier?.range,
      direction: direction ?? earlier?.direction,
      offset: earlier?.offset ?? offset,
    });
    if (tokens.text === '[') throw notStructural(tokens, 'a memory');
    let value: Expression | undefined = tokens.accept('=') ? parseExpression(tokens) : undefined;
    if (netKind.startsWith('supply')) {
      const bit = netKind === 'supply1' ? '1' : '0';
      value = { kind: 'constant', bits: [bit], padding: bit, sized: false, offset };
    }
    // A register's initial value is long gone once a vector has been shifted in.
    if (value && netKind !== 'reg' && netKind !== 'logic') {
      module.items.push({ kind: 'assign', target: { kind: 'net', name, offset }, value, offset });
    }
    return name;
  };
}

function parsePorts(tokens: Tokens, module: Module): void {
  if (!tokens.accept('(') || tokens.accept(')')) return;
  let takePort = (): string => takeName(tokens);
  module.ports = tokens.list(() => {
    if (DIRECTIONS.has(tokens.text)) takePort = parseDeclarationHead(tokens, module);
    return takePort();
  });
  tokens.expect(')');
}

function parseConnection(tokens: Tokens): Connection {
  const { offset } = tokens;
  const optionalValue = (): Expression | undefined =>
    /^[,)]$/.test(tokens.text) ? undefined : parseExpression(tokens);
  if (!tokens.accept('.')) return { value: optionalValue(), offset };
  const pin = takeName(tokens);
  tokens.expect('(');
  const value = optionalValue();
  tokens.expect(')');
  return { pin, value, offset };
}

function parseInstances(tokens: Tokens, module: Module): void {
  const { offset } = tokens;
  const isPrimitive = PRIMITIVES.has(tokens.text);
  const type = takeName(tokens);
  if (isPrimitive) skipDelay(tokens);
  if (tokens.text === '#') throw notStructural(tokens, 'a parameter');
  tokens.list(() => {
    const name = isPrimitive && tokens.text === '(' ? undefined : takeName(tokens);
    if (tokens.text === '[') throw notStructural(tokens, 'an array of instances');
    tokens.expect('(');
    const connections = tokens.text === ')' ? [] : tokens.list(() => parseConnection(tokens));
    tokens.expect(')');
    module.items.push({ kind: 'instance', type, isPrimitive, name, connections, offset });
  });
}

function parseStatement(tokens: Tokens, clocked: boolean): Statement {
  refuseBehavioural(tokens);
  const parseInner = (): Statement => tokens.nested(() => parseStatement(tokens, clocked));
  if (tokens.accept('begin')) {
    const statements: Statement[] = [];
    while (!tokens.accept('end')) statements.push(parseInner());
    return { kind: 'block', statements };
  }
  if (tokens.accept('if')) {
    const condition = parsePrimary(tokens);
    const whenTrue = parseInner();
    return { kind: 'if', condition, whenTrue, whenFalse: tokens.accept('else') ? parseInner() : undefined };
  }
  const target = parsePrimary(tokens);
  if (clocked && tokens.text === '=') throw notStructural(tokens, 'a blocking assignment to a flip-flop');
  if (!tokens.accept('=')) tokens.expect('<=');
  skipDelay(tokens);
  const value = parseExpression(tokens);
  tokens.expect(';');
  return { kind: 'assign', target, value, offset: target.offset };
}

function parseAlways(tokens: Tokens): Always {
  const { offset } = tokens;
  const edges: Always['edges'] = [];
  if (tokens.take() !== 'always_latch') {
    tokens.expect('@');
    if (!tokens.accept('*')) {
      tokens.expect('(');
      while (tokens.text === 'posedge' || tokens.text === 'negedge') {
        edges.push({ rising: tokens.take() === 'posedge', signal: parsePrimary(tokens) });
        if (!tokens.accept('or')) tokens.accept(',');
      }
      if (edges.length > 0) tokens.expect(')');
      else tokens.skipPast(')');
    }
  }
  return { kind: 'always', edges, body: parseStatement(tokens, edges.length > 0), offset };
}

function parseContinuousAssignment(tokens: Tokens): Assignment {
  const target = parsePrimary(tokens);
  tokens.expect('=');
  return { kind: 'assign', target, value: parseExpression(tokens), offset: target.offset };
}

function parseItem(tokens: Tokens, module: Module): void {
  refuseBehavioural(tokens);
  if (tokens.text === '' || tokens.text === 'module') throw tokens.unexpected('`endmodule`');
  if (ALWAYS.has(tokens.text)) {
    module.items.push(parseAlways(tokens));
  } else if (tokens.accept('initial')) {
    parseStatement(tokens, false);
  } else if (tokens.accept('specify')) {
    tokens.skipPast('endspecify');
  } else {
    if (DIRECTIONS.has(tokens.text) || NET_KINDS.has(tokens.text)) {
      tokens.list(parseDeclarationHead(tokens, module));
    } else if (tokens.accept('assign')) {
      skipDelay(tokens);
      tokens.list(() => module.items.push(parseContinuousAssignment(tokens)));
    } else {
      parseInstances(tokens, module);
    }
    tokens.expect(';');
  }
}

function parseModule(tokens: Tokens): Module {
  refuseBehavioural(tokens);
  if (tokens.text[0] === '`') throw notStructural(tokens, `the directive ${tokens.text}`);
  tokens.expect('module');
  const module: Module = {
    offset: tokens.offset,
    name: takeName(tokens),
    ports: [],
    declarations: new Map(),
    items: [],
  };
  if (tokens.text === '#') throw notStructural(tokens, 'a parameter');
  parsePorts(tokens, module);
  tokens.expect(';');
  while (!tokens.accept('endmodule')) parseItem(tokens, module);
  const undeclared = module.ports.find((port) => !module.declarations.get(port)?.direction);
  if (undeclared !== undefined) {
    throw tokens.source.error(
      module.offset,
      `port ${undeclared} of ${module.name} is not declared as an input or an output`,
    );
  }
  return module;
}

export function parseVerilog(source: Source): Map<string, Module> {
  const tokens = new Tokens(source, VERILOG);
  const modules = new Map<string, Module>();
  do {
    const module = parseModule(tokens);
    const earlier = modules.get(module.name);
    if (earlier) {
      throw source.error(
        module.offset,
        `module ${module.name} is already defined on line ${source.lineAt(earlier.offset)}`,
      );
    }
    modules.set(module.name, module);
  } while (tokens.text !== '');
  return modules;
}
