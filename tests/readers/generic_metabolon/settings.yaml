entry: {data: report.xlsx, group: group, case: ko, control: wt}
found:
  format: generic
  kegg: [C00041, C00158, C00186, C00245, C00042]
