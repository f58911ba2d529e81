import fc from "fast-check";
import { expect, test } from "vitest";
import { fragmentOf, LinkError, readFragment } from "../../examples/playground/link.js";

const CHOICES = { method: ["auto", "prune"] };
const SETTINGS = { maximize: "true", method: "prune", rule: "B", tolerance: "1e-8" };

test("any text comes back from a playground's link as it went in", () => {
  const text = fc.string({ unit: fc.oneof(fc.constantFrom(..."&=#%+ \n"), fc.string({ unit: "binary" })) });
  const texts = fc.record({ function: text.map((each) => `x${each}`), bounds: text, constraints: text });
  const property = fc.property(texts, (typed) => {
    const { hash } = new URL(`file:///index.html#${fragmentOf({ ...typed, ...SETTINGS })}`);
    expect({ bounds: "", constraints: "", ...readFragment(hash.slice(1), CHOICES) }).toEqual({ ...typed, ...SETTINGS });
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  ["function=x%2", /broken % escape/],
  ["function=x&__proto__=1", /no field “__proto__”/],
  ["function=x&function=y", /function twice/],
  ["function=x&method=guess", /“guess”, and must be one of auto, prune/],
  ["method=auto", /no function/],
])("the link %s is refused", (fragment, message) => {
  expect(() => readFragment(fragment, CHOICES)).toThrow(message);
});

test("a link that is too long is neither read nor written", () => {
  const text = "x".repeat(30_000);
  expect(() => readFragment(`function=${text}`, CHOICES)).toThrow(/30,009 characters/);
  expect(() => fragmentOf({ function: text, bounds: "", constraints: "", ...SETTINGS })).toThrow(LinkError);
});
