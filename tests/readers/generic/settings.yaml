entry: {data: metaboanalyst.csv, group: group, case: ko, control: wt}
found: {format: generic}
