# The incidence of cause 1, by cause-specific Cox models or by Fine and Gray's model, linear in every predictor.
source(file.path(dirname(args[2]), "impute.R"))

fit_predict <- function(train, test) {
  design <- function(rows) model.matrix(~., impute(rows, train))[, -1, drop = FALSE]
  # Columns that are constant or aliased in this fold are left out.
  pivots <- qr(cbind(1, design(train)))
  kept <- pivots$pivot[seq_len(pivots$rank)][-1] - 1
  x <- design(train)[, kept, drop = FALSE]
  new <- design(test)[, kept, drop = FALSE]
  if (settings[1] == "cox") {
    suppressMessages(library(survival))
    Hist <- prodlim::Hist
    formula <- reformulate(colnames(data.frame(x)), quote(Hist(time, y)))
    fit <- suppressWarnings(riskRegression::CSC(formula, data.frame(x, time = train$time, y = train$y)))
    risk <- riskRegression::predictRisk(fit, data.frame(new), set$times, cause = 1, product.limit = FALSE)
  } else {
    curves <- predict(cmprsk::crr(train$time, train$y, x, variance = FALSE), new)
    risk <- t(rbind(0, curves[, -1])[findInterval(set$times, curves[, 1]) + 1, ])
  }
  list(predictions = cbind(risk[, ncol(risk)], 1 - pmin(risk, 1)), leaves = NA)
}
