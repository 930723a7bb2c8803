"""What is asked of every Dataset, whoever read it. Nothing here knows a format."""

from metabolomics.dataset.checks import accounting, blocks, kinds, names, profiles
from metabolomics.dataset.model import Dataset
from metabolomics.options import ALL, Reading


def checked(dataset: Dataset, options: Reading) -> Dataset:
    """The dataset without what is no measurement, or a refusal that names the key to set."""
    dataset = accounting.account_for_the_rest(dataset)
    names.refuse_empty(dataset)
    names.refuse_long_table(dataset)
    trusts_columns = options.quantity == ALL
    is_one_quantity = trusts_columns or bool(dataset.quantity)  # by the file's own headers
    if not trusts_columns:
        dataset = kinds.without_statistics(dataset)
        dataset = blocks.one_block(dataset, options)
    dataset = kinds.without_empty_samples(dataset)
    if not options.names_the_metabolites:
        dataset = kinds.without_codes(dataset)
    names.check_names(dataset, options)
    return dataset if is_one_quantity else profiles.with_odd_samples_marked(dataset)
