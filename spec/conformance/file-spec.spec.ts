import { flavors } from './flavors';
import { replay } from './replay';

const names = {
  canonpath: 'canonPath',
  catdir: 'catDir',
  catfile: 'catFile',
  splitpath: 'splitPath',
  splitdir: 'splitDir',
  catpath: 'catPath',
  file_name_is_absolute: 'isAbsolute',
  abs2rel: 'absToRel',
  rel2abs: 'relToAbs',
};

for (const file of ['file-spec', 'vms']) {
  replay(file, ({ op, flavor, args, expect: expected }) => {
    expect(flavors[flavor][names[op] ?? op](...args)).toEqual(expected);
  });
}
