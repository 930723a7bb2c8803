entry: {data: ST000000.txt, group: group, case: ko, control: wt}
found:
  format: mwtab
  kegg: [C00041, C00158, C00186, C00245, C00042]
