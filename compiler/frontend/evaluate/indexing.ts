/** Elements and properties where a variable decides the array, the object or the index. */
import { foldCases } from "./cases.js";
import type { Context } from "./context.js";
import { distribute } from "./flow.js";
import { common, elementAt, getMember, sequenceOf, setMember } from "./members.js";
import { choose } from "./merge.js";
import { toInteger } from "./numbers.js";
import { Choice, type List, type Value, View } from "./values.js";

/** An index that branches have chosen among constants becomes a choice of keys, each of which is then used in turn. */
function asKeys(c: Context, key: Value): Value {
  if (key instanceof Choice) return key;
  const keys = foldCases<Value>(
    c.g,
    key,
    ({ exact }) => String(exact),
    (condition, a, b) => choose(c, condition, a, b),
  );
  return keys ?? toInteger(c, key, "An index");
}

export function getChosen(c: Context, object: Value, key: Value): Value {
  if (object instanceof Choice) return distribute(c, object, (each) => getMember(c, each, key));
  return distribute(c, asKeys(c, key), (each) => getMember(c, object, each));
}

export function setChosen(c: Context, object: Value, key: Value, value: Value): Value {
  if (object instanceof Choice) return distribute(c, object, (each) => setMember(c, each, key, value));
  return distribute(c, asKeys(c, key), (each) => setMember(c, object, each, value));
}

export function sequenceOfChosen(c: Context, value: Choice): List {
  const lengths = (): number[] => value.alternatives.map((each) => sequenceOf(c, each.value).length);
  return new View(
    () => common(c, lengths(), "The length of this array depends on a variable."),
    (i) => distribute(c, value, (each) => elementAt(c, sequenceOf(c, each), i)),
  );
}
