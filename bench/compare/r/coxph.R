# Cox's model, linear in every predictor.
source(file.path(dirname(args[2]), "impute.R"))

fit_predict <- function(train, test) {
  design <- function(rows) model.matrix(~., impute(rows, train))[, -1, drop = FALSE]
  x <- design(train)
  fit <- survival::coxph(survival::Surv(train$time, train$y) ~ x)
  # A column that is constant or aliased in this fold has no coefficient.
  slopes <- ifelse(is.na(coef(fit)), 0, coef(fit))
  risk <- drop(sweep(design(test), 2, fit$means) %*% slopes)
  baseline <- survival::survfit(fit, se.fit = FALSE)
  hazard <- c(0, baseline$cumhaz)[findInterval(set$times, baseline$time) + 1]
  list(predictions = cbind(risk, exp(-outer(exp(risk), hazard))), leaves = NA)
}
