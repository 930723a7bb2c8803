entry: {data: study.xlsx, group: group, case: ko, control: wt}
found: {format: generic}
