entry: {data: groups.csv, group: group, case: ko, control: wt, pattern: '(?P<group>ko|wt)_'}
found:
  format: maven
  kegg: [C00041, C00158, C00186, C00245, C00042]
