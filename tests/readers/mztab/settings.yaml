entry: {data: study.mztab, group: group, case: ko, control: wt}
found:
  format: mztab
  kegg: [C00041, C00158, C00186, C00245, C00042]
