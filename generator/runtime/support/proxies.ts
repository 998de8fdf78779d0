// The runtime works on the targets of the proxies that `TypeChecker` returns.

let targets: WeakMap<object, object> | undefined;

export function registerProxy(proxy: object, target: object): void {
  (targets ??= new WeakMap()).set(proxy, target);
}

export function unwrap<Value>(value: Value): Value {
  return (targets?.get(value as object) as Value | undefined) ?? value;
}
