// Targets with a planted fault, for the worker to load.
import { check } from '../src/violation.js';

function planted(name, onBang) {
  return {
    name,
    generate: (random) => ({ wire: random.text(4, 8, 'abcdefghijklmnopqrstuvwxyz!') }),
    read({ wire }) {
      if (wire.includes('!')) onBang?.();
      return { value: { wire } };
    },
    oracles: [
      function calm(_target, _input, { value }) {
        check(!value.wire.includes('!'), 'a bang');
        return true;
      },
    ],
  };
}

export const TARGETS = [
  planted('wrong'),
  {
    ...planted('endless', () => {
      for (;;);
    }),
    // Every input hangs, so that a busy machine cannot make the watchdog blame a sound one.
    generate: () => ({ wire: 'a!' }),
  },
];
