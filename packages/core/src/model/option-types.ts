// TypeScript reports a call that fits no overload of `defineTask` with the complaints of them all, and
// the first blames the handler. It leaves out those that take another number of arguments. So for a
// mistyped option, these types leave one overload, whose one line names it.

/** Lets TypeScript infer the names of the options that a call gives, and refuses nothing. */
export type Named<Names extends PropertyKey> = { [Name in Names]?: unknown } | object;

/** Refuses each option that is not known, with a type that names it. */
export type OnlyKnown<Names extends PropertyKey, Known> = {
  [Name in Names]?: Name extends Known ? unknown : `${Name & string} is not an option`;
};

/** As a rest parameter, it rules an overload out if the call has an unknown option. */
export type IfAllKnown<Names, Known> = string extends Names
  ? []
  : [Names] extends [Known]
    ? []
    : [never];

/** As a rest parameter, it rules an overload out unless the call has an unknown option. */
export type IfAnyUnknown<Names, Known> = IfAllKnown<Names, Known> extends [] ? [never] : [];
