entry: {data: report.csv, group: Treatment, case: ko, control: wt}
found: {format: wcmc, quantity: Peak Height}
