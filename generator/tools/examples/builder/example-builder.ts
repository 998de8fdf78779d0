import type { PrimitiveValue } from "../values/primitives.ts";
import type { ExampleMember, ExampleNode } from "./example-node.ts";
import { buildSample, listCandidateValues, type Sample } from "./samples.ts";

interface Choices {
  readonly root: ExampleNode;
  readonly items: ReadonlyMap<ExampleMember, readonly ExampleNode[]>;
  readonly values: ReadonlyMap<ExampleNode, PrimitiveValue>;
  /** For a Reference, the contained or bundled resource that it targets. */
  readonly targets: ReadonlyMap<ExampleNode, ExampleNode>;
  /** The canonical URL for `meta.profile` of `resource`. */
  findClaimUrl(resource: ExampleNode): string | undefined;
}

/** A profile that requires itself would recurse forever. */
const MAX_DEPTH = 24;
const MAX_NODE_COUNT = 5000;

/** An immutable example: explicit `choices`, and defaults for the rest. Each `with…` returns a copy. */
export class ExampleBuilder {
  readonly choices: Choices;
  readonly #samples = new Map<ExampleNode, Sample>();
  readonly #fallbackMembers = new Map<ExampleNode, ExampleMember | undefined>();
  #nodes: ReadonlySet<ExampleNode> | undefined;

  constructor(choices: Choices) {
    this.choices = choices;
  }

  static create(root: ExampleNode, findClaimUrl: Choices["findClaimUrl"]): ExampleBuilder {
    const empty = { items: new Map(), values: new Map(), targets: new Map() };
    return new ExampleBuilder({ root, findClaimUrl, ...empty });
  }

  get root(): ExampleNode {
    return this.choices.root;
  }

  /** All nodes of the example, breadth first. */
  get nodes(): ReadonlySet<ExampleNode> {
    if (this.#nodes) return this.#nodes;
    const nodes = new Set([this.root]);
    for (const node of nodes) {
      if (node.depth >= MAX_DEPTH || nodes.size > MAX_NODE_COUNT) continue;
      for (const member of node.members.values())
        for (const item of this.getItems(member)) nodes.add(item);
    }
    return (this.#nodes = nodes);
  }

  getItems(member: ExampleMember): readonly ExampleNode[] {
    const items = this.#getSelectedItems(member);
    if (items.length > 0) return items;
    const fallback = this.#fallbackMembers.getOrInsertComputed(member.owner, (owner) =>
      this.#findFallbackMember(owner),
    );
    return fallback === member ? member.getDefaultItems() : items;
  }

  listChildren(node: ExampleNode | undefined, name: string): readonly ExampleNode[] {
    const member = node?.members.get(name);
    return member ? this.getItems(member) : [];
  }

  getValue(node: ExampleNode | undefined): PrimitiveValue | undefined {
    return node && (this.choices.values.get(node) ?? listCandidateValues(node, this)[0]);
  }

  /** The child that `node` has, or would have. Unlike `listChildren`, it does not read the sample. */
  findChild(node: ExampleNode, name: string): ExampleNode | undefined {
    const member = node.members.get(name);
    return member && (this.choices.items.get(member) ?? member.getDefaultItems())[0];
  }

  /** The child's explicit value, or else its fixed value or pattern. */
  findChildValue(node: ExampleNode, name: string): unknown {
    const child = this.findChild(node, name);
    return child && (this.choices.values.get(child) ?? child.pattern);
  }

  getSample(node: ExampleNode): Sample {
    return this.#samples.getOrInsertComputed(node, () =>
      node.isFixed ? {} : buildSample(node, this),
    );
  }

  findTarget(reference: ExampleNode): ExampleNode | undefined {
    const target = this.choices.targets.get(reference);
    return target && this.nodes.has(target) ? target : undefined;
  }

  withItems(member: ExampleMember, nodes: readonly ExampleNode[]): ExampleBuilder {
    const items = this.#pinAncestors(member.owner).set(member, nodes);
    return new ExampleBuilder({ ...this.choices, items });
  }

  withNode(node: ExampleNode): ExampleBuilder {
    const { member } = node;
    return member ? this.withItems(member, [...this.getItems(member), node]) : this;
  }

  /** Undefined if the profile requires `node`. */
  withoutNode(node: ExampleNode): ExampleBuilder | undefined {
    const { member, spec } = node;
    if (member === undefined || node.parent?.isFixed) return undefined;
    const rest = this.getItems(member).filter((other) => other !== node);
    const isNeeded =
      rest.length < member.getRequiredItems().length ||
      spec.slices.some(
        (slice) => rest.filter((other) => other.spec.slices.includes(slice)).length < slice.min,
      );
    return isNeeded ? undefined : this.withItems(member, rest);
  }

  withReplaced(node: ExampleNode, replacement: ExampleNode): ExampleBuilder {
    const { member } = node;
    const targets = [...this.choices.targets].map(
      ([from, to]) => [from, to === node ? replacement : to] as const,
    );
    const root = member ? this.root : replacement;
    const builder = new ExampleBuilder({ ...this.choices, root, targets: new Map(targets) });
    if (member === undefined) return builder;
    const items = this.getItems(member).map((other) => (other === node ? replacement : other));
    return builder.withItems(member, items);
  }

  withValue(node: ExampleNode, value: PrimitiveValue): ExampleBuilder {
    const values = new Map(this.choices.values).set(node, value);
    return new ExampleBuilder({ ...this.choices, values, items: this.#pinAncestors(node) });
  }

  withTarget(reference: ExampleNode, target: ExampleNode): ExampleBuilder {
    const targets = new Map(this.choices.targets).set(reference, target);
    return new ExampleBuilder({ ...this.choices, targets });
  }

  /** Pins the ancestors of `node`, since a change may remove the reason why they were included. */
  #pinAncestors(node: ExampleNode): Map<ExampleMember, readonly ExampleNode[]> {
    const items = new Map(this.choices.items);
    for (let ancestor = node.member; ancestor; ancestor = ancestor.owner.member)
      items.set(ancestor, this.getItems(ancestor));
    return items;
  }

  #getSelectedItems(member: ExampleMember): readonly ExampleNode[] {
    const chosen = this.choices.items.get(member);
    if (chosen) return chosen;
    const sample = this.getSample(member.owner)[member.name];
    return sample === undefined ? member.getRequiredItems() : member.getDefaultItems();
  }

  /** FHIR forbids empty objects, so a `node` without required elements gets this member. */
  #findFallbackMember(node: ExampleNode): ExampleMember | undefined {
    if (node.isPrimitive || node.isResource) return undefined;
    const members = [...node.members.values()].filter(({ name }) => !/^(id|url)$/.test(name));
    if (members.some((member) => this.#getSelectedItems(member).length > 0)) return undefined;
    const getRank = ({ name, elements }: ExampleMember): number =>
      /xtension$/.test(name) ? 2 : elements.some(({ mustSupport }) => mustSupport) ? 0 : 1;
    return members
      .filter((member) => !this.choices.items.has(member) && member.max > 0)
      .sort((left, right) => getRank(left) - getRank(right))
      .find((member) => member.getDefaultItems().length > 0);
  }
}
