# Writes limma.tsv from made-up log2 values: Rscript make_limma_answers.R
library(limma)
set.seed(1)
group <- rep(c(1, 0), each = 4)
age <- c(31, 45, 52, 38, 60, 29, 47, 55)
subject <- factor(c(1:4, 1:4))
noise <- function(sd) matrix(rnorm(24 * 8, sd = sd), 24)
effect <- outer(c(2, -1.5, 1, -0.5, rep(0, 20)), group)

values <- round(15 + effect + noise(0.4 * exp(rnorm(24, sd = 0.6))), 4)
values[cbind(c(2, 5, 6), c(1, 7, 3))] <- NA
# Variances that differ less than chance would make them, for which limma's prior has infinite weight.
alike <- t(scale(t(noise(1)))) * 0.3 + 15 + effect
alike <- round(alike, 4)

answer <- function(values, design, name) {
  fit <- eBayes(lmFit(values, design))
  setNames(data.frame(fit$coefficients[, 2], fit$p.value[, 2]), paste0(name, c("_log2fc", "_p")))
}
samples <- paste0("s", 1:8)
table <- cbind(
  setNames(data.frame(values), samples),
  setNames(data.frame(alike), paste0("alike_", samples)),
  answer(values, model.matrix(~group), "groups"),
  answer(values, model.matrix(~ group + age), "adjusted"),
  answer(values, model.matrix(~ group + subject), "paired"),
  answer(values, model.matrix(~age), "outcome"),
  answer(alike, model.matrix(~group), "alike")
)
write.table(signif(table, 9), "limma.tsv", sep = "\t", quote = FALSE, row.names = FALSE, na = "")
