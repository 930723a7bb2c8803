"""The words by which a table's parts are recognised. Headers are compared as `words` gives them."""

import re
from collections.abc import Iterable
from functools import lru_cache

CHEMICAL_ENOUGH = 0.3  # a list with this `chemical_share` is one of compounds

_UNIT = re.compile(r"(?<=\w)\s*[(\[][^()\[\],]*[)\]]$")


@lru_cache(maxsize=65536)
def all_words(header: str) -> str:
    """A header in the form in which headers are compared.

    Lower case, with single spaces for all punctuation and inside camelCase.
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    return re.sub(r"[\W_]+", " ", spaced).strip().lower()


def words(header: str) -> str:
    """A header as `all_words` gives it, but without a unit in brackets."""
    return all_words(_UNIT.sub("", header))


def _any_of(*alternatives: str) -> re.Pattern[str]:
    return re.compile("|".join(alternatives))


# Most telling first.
NAME_HEADERS = [
    _any_of(
        r"(bio)?chemical( name)?",
        r"(metabolite|compound|component|analyte|molecule|ref ?met|bin ?base) ?name",
        "metabolite identification",
    ),
    _any_of(r"(metabolite|compound|analyte|molecule|lipid)s?", "label", "identification", "annotation", "row identity"),
    _any_of(r"((feature|peak|common|putative) )?names?", "features?"),
]
MAY_HEAD_NAMES = re.compile(r"name|descr|identi(ty|fication)|annotation|compound|metabolite|molecule|analyte|lipid")
# Headers of columns that may read like compounds, but are not the names.
NO_NAMES = re.compile(
    r"path|class|ontolog|categor|family|group|cluster|\bset\b|type|list|formula|smiles|inchi|adduct|platform|method|"
    r"species|organ|comment|note|file|sample|source|enzyme|protein|gene\b|standard|\bis\b|istd|unit|mode|column|match"
)
# What stands for a name where a peak has none.
NO_NAME = re.compile(r"|na|n/a|nan|null|none|[-?.]+|un(known|named|identified|annotated)", re.IGNORECASE)

SAMPLE_ID = _any_of(r"(parent |client )?samples? ?(id|name|identification|identifier|code)?", "id", r"file ?name")
SUBJECT = _any_of(
    r"\b(subjects?|patient|pair\b|matching|individual|donor|animal|participant|volunteer|biological sample)",
    r"^(mouse|rat|plant|person|source name)( (id|no|nr|number))?$",
)
CATEGORY = re.compile(r"\b(batch|plate|site|cent(er|re)|cohort|race|ethnicity|cage|litter)")
RAW_FILE = re.compile(r"\.(mzx?ml|mzdata|raw|d|wiff2?|cdf|abf|lcd|qgd|fid)\b", re.IGNORECASE)

# Numbers that describe a metabolite, where a sample's might be.
_ANNOTATION = _any_of(
    r"(row |average |avg |mean |med |exact |mono\w* |neutral |calc |reference |precursor |product |quant )?"
    r"(m ?z|mass|rt|ri|ret(ention)? (time|index)|mol\w* weight|mw|ccs)( ?min| ?med| ?max)?",
    r"\D*\b(pub ?chem|chebi|ch ebi|kegg|hmdb|chem ?spider)\b\D*",
    r"(cid|cas)( ?(id|no|number|rn))?",
    r"(row|comp|chem|lib|feature|compound|metabolite|alignment|peak|bin ?base|bb|metabolon|other) ?(id|no)",
    r"idx|index|no|moverz quant|charge|taxid|reliability|mass to charge|chemical shift|npeaks",
    r".*\bscore|.*sort ?order|smallmolecule .*|(ms ?[12] )?\D*\b(ppm|delta mass|rt diff|mass error)\b\D*",
    r"l?lo[dq]\b.*|uloq\b.*|p|q|fdr|p ?val\w*|q ?val\w*|(log ?2? ?)?(fc|fold change)|vip",
)
SUMMARY = _any_of("average|mean|median|stdev|sd|sem|cv|rsd|min|max|sum|total")

# Words in a header that make its column a statistic of other columns. The short ones also name groups: SD rats.
STATISTIC = _any_of(
    r"\b(means?|average|avg|median|st ?d ?dev|stdev|standard (deviation|error)|variance|rsd|fold ?change|fold|"
    r"log ?(2|10)? ?(fc|ratio)|[pq] ?val(ue)?s?|p ?adj|adj p|fdr|t ?test|t ?stat\w*|anova|vip|vs|versus)\b"
)
SHORT_STATISTIC = re.compile(r"\b(sd|sem|cv|fc|max|maximum|minimum|sum|ratio)\b")

# What software measures of a peak, where a file has several columns for one sample or one metabolite.
QUANTITY = _any_of(
    r"\b(areas?|heights?|intensit(y|ies)|abundances?|resp(onse)?|conc(entration)?s?|amount|amt|quantity|counts?|"
    r"rt|ret(ention)? time|m ?z|mass|fwhm|width|s n|snr?|signal to noise|noise|background|rating|score|quality|"
    r"status|flags?|accuracy|symmetry|asymmetry|tailing|charge|ppm|raw|norm|normali[sz]ed|scaled|imputed|corrected|"
    r"log(2|10)?|[unµ]m|mean|sd|stdev|cv)\b"
)

# Numbers that describe a sample or a patient, or sum others up, where a metabolite's might be.
NO_METABOLITE = _any_of(
    SUMMARY.pattern,
    r"((sample|subject|patient|client|animal|mouse|donor|participant|pair|batch|plate|well|run|group|class|study) ?"
    r"(id|no|nr|number|num|code|index|order|type|amount|volume|weight)?s?)",
    r"id|idx|index|no|label|qc|order|(injection|acq\w*|run) (order|volume)|dilution( factor)?|replicate|cell number",
    r"(well|plate|vial) position|.*\bbar ?code|.* (time|volume|date)",
    r"time( ?point)?|days?|weeks?|months?|years?|hours?|visit|dose|treatment|condition|diagnosis|outcome|status|cohort",
    r"stage|grade|surviv\w+|death|site|smok\w+|diabetes|hypertension|.* score|sofa|apache( ii)?|osmolality",
    r"age( .*)?|sex|gender|race|bmi|(body )?(weight|height|fat)|waist( .*)?|whr|[sd]bp|(systolic|diastolic).*",
    r"heart rate|temperature|ph|hb ?a1c.*|homa.*|insulin|c peptide|e?gfr|(hs ?)?crp|psa|inr|wbc|rbc|platelets",
    r"alt|ast|alp|ggt|got|gpt|ldh|albumin|(total )?protein|ha?emoglobin|ha?ematocrit|ferritin|transferrin|troponin.*",
    r"(hdl|v?ldl)( c| chol\w*)?|total cholesterol|triglycerides|blood .*|tsh|ft[34]|il ?\d+\w?|tnf.*",
    r"acth|(nt ?pro ?)?bnp|gh|leptin|adiponectin|prolactin|glucagon|vasopressin",
)

_CHEMICAL = re.compile(
    r"[a-z]{3}(ate|ine|ose|ol|one|ide|in|ene|an)\b|\bacid\b|[a-z]{2}yl|\b[A-Za-z]+[ (]\w?\d+:\d|^C\d+:\d"
    r"|^(HMDB\d|C\d{5}$)"
    r"|^(Ala|Arg|Asn|Asp|Cit|Gln|Glu|Gly|His|Ile|Leu|Lys|Met|Orn|Phe|Pro|Ser|Thr|Trp|Tyr|Val|[ACGU][MDT]P|urea)$",
    re.IGNORECASE,
)
_LOOKALIKES = re.compile(
    r"control|baseline|replicate|protocol|sample|patient|human|median|origin|strain|brain|moderate|(?<![a-z])urine|"
    r"(?<![a-z])saline",
    re.IGNORECASE,
)


@lru_cache(maxsize=65536)
def is_chemical(name: str) -> bool:
    """Whether a name reads like a compound's."""
    return bool(_CHEMICAL.search(name)) and not _LOOKALIKES.search(name)


def chemical_share(names: Iterable[str]) -> float:
    """The share of the distinct names that read like compounds."""
    distinct = set(names) - {""}
    return sum(map(is_chemical, distinct)) / max(1, len(distinct))


def name_rank(header: str) -> int:
    """How surely a header stands over metabolite names; 0 for not at all."""
    for position, form in enumerate(NAME_HEADERS):
        if form.fullmatch(words(header)):
            return len(NAME_HEADERS) - position
    return 0


def is_name_header(header: str) -> bool:
    """Whether it says that the names are metabolites'. A bare `Name` may stand over samples too."""
    return name_rank(header) > 1


def is_annotation(header: str) -> bool:
    """Whether a header is of a column that describes the metabolites, and holds no sample."""
    return bool(_ANNOTATION.fullmatch(words(header)))


def is_clinical(name: str) -> bool:
    """Whether a name is of a clinical or technical variable, and not of a metabolite."""
    return bool(NO_METABOLITE.fullmatch(words(name)))


def quantity_words(label: str) -> frozenset[str]:
    return frozenset(match[0] for match in QUANTITY.finditer(all_words(RAW_FILE.sub("", label))))


def is_quantity(label: str) -> bool:
    """Whether a label says what is measured, and not of which sample or compound."""
    has_number = re.search(r"\d", re.sub(r"log ?\d+", "", all_words(label)))
    return bool(quantity_words(label)) and not has_number and not is_chemical(label)
