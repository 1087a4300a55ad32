predicted <- local({
  model <- MODEL

  as_number <- function(text) suppressWarnings(as.numeric(ifelse(grepl("^[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)?$", text), text, NA)))
  either <- function(first, second) ifelse(is.na(first), second, first)
  part <- function(text, pattern, k) ifelse(grepl(pattern, text, TRUE, TRUE), sub(pattern, paste0("\\", k), text, TRUE, TRUE), NA)

  truth_of <- function(text) ifelse(grepl("^(true|1([.]0+)?)$", text, TRUE), 1, ifelse(grepl("^(false|0([.]0+)?)$", text, TRUE), 0, NA))

  # A column goes by its own cells where they tell, and otherwise as in training.
  by_evidence <- function(usual, other) if (sum(is.na(usual)) > sum(is.na(other))) either(other, usual) else either(usual, other)

  hours_of <- function(text) {
    days <- as_number(part(text, "^(-?\\d+) days?\\b.*", 1))
    text <- sub("^-?\\d+ days?,? \\+?", "", sub("days?$", "days 0:00", text))
    field <- function(k) part(text, "^-?(\\d+):([0-5]\\d):?([0-9.]*) ?([ap]m)?$", k)
    hour <- ifelse(field(4) == "", as_number(field(1)), as_number(field(1)) %% 12 + 12 * grepl("p", field(4), TRUE))
    seconds <- 3600 * hour + 60 * as_number(field(2)) + either(as_number(field(3)), 0)
    (86400 * either(days, 0) + ifelse(grepl("^-", text), -seconds, seconds)) / 3600
  }

  read_numbers <- function(text, input) {
    bare <- if (is.null(input$bounds)) text else sub("^[<>\u2264\u2265]=? ?", "", text)
    if (is.null(input$unit)) bare <- gsub("(US|R|A|C)?\\p{Sc}", "", bare, perl = TRUE)
    else bare <- sub(input$unit, "", bare, fixed = TRUE)
    bare <- gsub("^\\((.*)\\)$|^(.+)-$", "-\\1\\2", gsub("[ %'\u2019\u00a0\u202f]", "", gsub("[\u2212\u2013]", "-", bare)))
    under <- function(mark, group) {
      grouped <- grepl(sprintf("^[+-]?[1-9]\\d{0,2}([%s]\\d\\d)*([%s]\\d{3})+([%s]\\d*)?$", group, group, mark), bare, perl = TRUE)
      digits <- ifelse(grouped, gsub(group, "", bare, fixed = TRUE), ifelse(grepl(group, bare, fixed = TRUE), NA, bare))
      as_number(sub(mark, ".", digits, fixed = TRUE))
    }
    number <- if (is.null(input$decimal)) by_evidence(under(".", ","), under(",", ".")) else by_evidence(under(",", "."), under(".", ","))
    if (identical(input$bounds, "half")) number <- number / ifelse(grepl("^[<\u2264]", text), 2, 1)
    if (identical(input$percent, "fraction")) number <- ifelse(grepl("%", text, fixed = TRUE), signif(number / 100, 15), number)
    if (is.null(input$clock)) number else either(hours_of(text), number)
  }

  read_dates <- function(text, input) {
    clock <- "^(.*?)(?:[T :]|, )(\\d\\d?:\\d\\d(?::[0-9.]+)? ?(?:[ap]m)?) ?(?:Z|UTC|([+-])(\\d\\d):?(\\d*))?$"
    day <- sub("^(Q\\d)[- ](\\d{4})$", "\\2\\1", either(part(text, clock, 1), text))
    zone <- either(as_number(part(text, clock, 4)), 0) + either(as_number(part(text, clock, 5)), 0) / 60
    hours <- either(hours_of(trimws(part(text, clock, 2))), 0) - ifelse(part(text, clock, 3) %in% "-", -zone, zone)
    # Each form gives its pattern and the places of the year, month and day in it; 0 is the first of the month.
    form <- function(pattern, y, m, d, step = 1) {
      year <- as_number(part(day, pattern, y))
      name <- part(day, pattern, m)
      month <- either(step * (as_number(name) - 1) + 1, pmatch(tolower(name), tolower(month.name), duplicates.ok = TRUE))
      year <- year + ifelse(year < 30, 2000, ifelse(year < 100, 1900, 0))
      as.numeric(as.Date(paste(year, month, if (d) part(day, pattern, d) else 1), "%Y %m %d"))
    }
    slashed <- "^(\\d\\d?)[-/](\\d\\d?)[-/](\\d{4}|\\d\\d)$"
    dmy <- form(slashed, 3, 2, 1)
    mdy <- form(slashed, 3, 1, 2)
    ordered <- if (identical(input$dateOrder, "mdy")) by_evidence(mdy, dmy) else by_evidence(dmy, mdy)
    if (is.null(input$dateOrder) && sum(is.na(dmy)) == sum(is.na(mdy))) ordered[which(dmy != mdy)] <- NA
    days <- Reduce(either, list(ordered, as.numeric(as.Date(paste(part(day, "^(1[89]\\d\\d|2[01]\\d\\d)$", 1), 1, 1), "%Y %m %d")), form("^(\\d{4})[-/.](\\d\\d?)[-/.](\\d\\d?)$", 1, 2, 3),
      form("^(\\d\\d?)[.](\\d\\d?)[.](\\d{4}|\\d\\d)$", 3, 2, 1), form("^(\\d\\d?)[- ]?([a-z]{3,9})[- ]?(\\d{4}|\\d\\d)$", 3, 2, 1),
      form("^([a-z]{3,9})[.]? (\\d\\d?),? (\\d{4})$", 3, 1, 2), form("^([12]\\d{3})[-/M](\\d\\d)$", 1, 2, 0),
      form("^(\\d\\d?)[-/]([12]\\d{3})$", 2, 1, 0), form("^([a-z]{3,9})[- ']?(\\d{4}|\\d\\d)$", 2, 1, 0),
      form("^([12]\\d{3})[- ]?Q([1-4])$", 1, 2, 0, 3)))
    (days * 86400000 + round(hours * 3600000)) / 86400000
  }

  read_levels <- function(text, input) {
    texts <- c(input$levels, vapply(input$aliases, `[`, "", 1))
    codes <- match(c(input$levels, vapply(input$aliases, `[`, "", 2)), input$levels)
    key_of <- function(text) {
      wide <- which(grepl("[\uff01-\uff5e]", text, perl = TRUE))
      text[wide] <- vapply(lapply(enc2utf8(text[wide]), utf8ToInt), function(code) intToUtf8(code - 0xfee0 * (code >= 0xff01 & code <= 0xff5e)), "")
      number <- ifelse(nchar(text) > 15, NA, as_number(sub("^(\\d+),(\\d+)$", "\\1.\\2", text)))
      ifelse(!is.na(number), sprintf("%.15g", number), ifelse(grepl("\\p{L}{3}|^no$", text, TRUE, TRUE), gsub("\\s+", " ", tolower(text)), text))
    }
    keys <- key_of(texts)
    keys[keys %in% keys[codes != codes[match(keys, keys)]]] <- NA
    code <- codes[either(match(text, texts), match(key_of(text), keys, incomparables = NA))]
    truths <- truth_of(input$levels)
    if (!anyNA(truths) && !anyDuplicated(truths)) code <- either(code, match(truth_of(text), truths))
    code - 1
  }

  read_input <- function(input, newdata) {
    found <- intersect(c(input$name, make.names(input$name)), names(newdata))
    if (!length(found)) {
      if (!input$optional) warning(sprintf("column '%s' is absent; it is taken as missing", input$name), call. = FALSE)
      return(rep(NA_real_, nrow(newdata)))
    }
    raw <- newdata[[found[1]]]
    is_code <- function(number) Reduce(`|`, lapply(input$missing, function(range) !is.na(number) & number >= range[1] & number <= range[2]), logical(length(number)))
    if (input$kind == "numeric" && inherits(raw, "difftime")) raw <- as.numeric(raw, units = if (is.null(input$clock)) units(raw) else "hours")
    if (input$kind == "numeric" && is.numeric(raw)) return(replace(as.numeric(raw), is_code(as.numeric(raw)), NA))
    if (input$kind == "date" && inherits(raw, c("Date", "POSIXt"))) return(as.numeric(as.POSIXct(raw)) / 86400)
    text <- trimws(as.character(raw))
    absent <- is.na(text) | text %in% c("", model$missingCodes) | (is_code(as_number(text)) & !grepl("^0\\d", text))
    if (input$kind == "categorical") {
      code <- read_levels(text, input)
      unseen <- is.na(code) & !absent
      if (any(unseen)) warning(sprintf("'%s' has the unseen level '%s'; it goes right", input$name, text[unseen][1]), call. = FALSE)
      return(ifelse(unseen, -1, code))
    }
    if (model$lenient) absent <- absent | grepl("^(none|na|n/a|n[.]a[.]|nan|null|-+|\u2013|\u2014|#.*[!?])$", text, TRUE)
    number <- if (input$kind == "date") read_dates(text, input) else read_numbers(text, input)
    if (input$kind == "numeric") number <- either(number, ifelse(grepl("^[+-]?(inf|infinity|\u221e)$", text, TRUE), ifelse(grepl("^-", text), -Inf, Inf), NA))
    if (isTRUE(input$flag)) number <- either(number, truth_of(text))
    bad <- which(is.na(number) & !absent)
    if (length(bad)) stop(sprintf("row %d: '%s' in column '%s' is not plainly %s", bad[1], text[bad[1]], input$name, input$kind), call. = FALSE)
    ifelse(absent | (input$kind == "numeric" & is_code(number)), NA_real_, number)
  }

  condition_at <- function(derived, x) {
    value <- x[, derived$variable + 1]
    if (derived$kind == "between") return(as.numeric(value <= derived$low | value > derived$high))
    left <- if (derived$byLevel) value %in% derived$cut else if (is.null(derived$cut)) !is.na(value) else value <= derived$cut
    flag <- x[, derived$flag + 1]
    as.numeric(!ifelse(is.na(value), ifelse(is.na(flag), NA, flag %in% derived$levels), left))
  }

  encode <- function(newdata) {
    x <- matrix(as.numeric(unlist(lapply(model$inputs, read_input, newdata))), nrow(newdata), length(model$inputs))
    for (v in seq_along(model$inputs)) {
      input <- model$inputs[[v]]
      if (!is.null(input$period)) x[, v] <- x[, v] - input$period * floor(x[, v] / input$period)
      far <- which(x[, v] < input$plausible[1] | x[, v] > input$plausible[2])
      if (length(far)) warning(sprintf("row %d: '%s' is far outside the training range; check its units", far[1], input$name), call. = FALSE)
    }
    for (derived in model$derived) {
      value <- if (!is.null(derived$variable)) condition_at(derived, x)
        else if (derived$kind == "sum") Reduce(`+`, lapply(derived$terms, function(term) term$weight * x[, term$variable + 1]))
        else Reduce(`*`, lapply(derived$factors, function(factor) x[, factor$variable + 1]^factor$power))
      x <- cbind(x, ifelse(is.finite(value), value, NA))
    }
    x
  }

  route <- function(tree, x) {
    leaf <- node <- numeric(nrow(x))
    descend <- function(at, id, rows) {
      code <- tree$codes[at]
      if (code < 0) {
        leaf[rows] <<- -code
        node[rows] <<- id
      } else if (length(rows)) {
        value <- x[rows, model$splits$variable[code + 1] + 1]
        cut <- model$splits$cut[[code + 1]]
        left <- if (model$splits$byLevel[code + 1]) value %in% cut else if (is.null(cut)) !is.na(value) else value <= cut
        left[is.na(value)] <- model$splits$missingLeft[code + 1] == 1
        descend(at + 1, 2 * id, rows[left])
        descend(tree$right[at], 2 * id + 1, rows[!left])
      }
    }
    descend(1, 1, seq_len(nrow(x)))
    list(leaf = leaf, node = node)
  }

  # What the intercept and each term multiply.
  design_of <- function(line, x) do.call(cbind, c(list(rep(1, nrow(x))), if (is.list(line)) lapply(line$terms, function(term) {
    value <- x[, term$variable + 1]
    if (!is.null(term$range)) value <- pmin(pmax(value, term$range[1]), term$range[2])
    either(if (!is.null(term$power)) (value - term$center)^term$power else if (is.null(term$level)) is.na(value) else value == term$level, 0)
  })))

  line_at <- function(line, x) {
    if (is.numeric(line)) return(rep(line, nrow(x)))
    total <- drop(design_of(line, x) %*% c(line$intercept, vapply(line$terms, `[[`, 0, "coefficient")))
    if (!is.null(line$limits)) total <- pmin(pmax(total, line$limits[1]), line$limits[2])
    if (is.null(line$incomplete)) return(total)
    lacking <- rowSums(is.na(x[, line$incomplete$variables + 1, drop = FALSE])) > 0
    ifelse(lacking, line_at(line$incomplete$line, x), total)
  }

  shares_at <- function(leaf, x) {
    pairs <- matrix(if (is.list(leaf)) leaf$shares else leaf, 2)
    usual <- replace(numeric(length(model$classes)), pairs[1, ] + 1, pairs[2, ])
    if (!is.list(leaf)) return(rep(usual, each = nrow(x)))
    kernel <- leaf$rule$kind == "kernel"
    scale <- if (kernel) do.call(rbind, leaf$rule$bandwidths)[leaf$classes + 1, , drop = FALSE] else t(leaf$rule$scale)
    exact <- vapply(leaf$variables + 1, function(v) v <= length(model$inputs) && model$inputs[[v]]$kind == "categorical", NA)
    t(apply(x[, leaf$variables + 1, drop = FALSE], 1, function(at) {
      if (anyNA(at)) return(usual)
      gaps <- Map(`-`, at, leaf$points)
      axes <- c(gaps[!exact], list(0 * leaf$weights, 0))
      u <- axes[[1]] / scale[, 1]
      v <- axes[[2]] / scale[, 2]
      distance <- (u * u - 2 * scale[, 3] * u * v + v * v) / (1 - scale[, 3]^2)
      for (gap in gaps[exact]) distance[gap != 0] <- Inf
      if (!any(is.finite(distance))) return(usual)
      near <- sort(rep(distance, if (kernel) 1 else leaf$rule$counts))
      near <- near[is.finite(near)]
      mass <- leaf$weights * if (kernel) exp((near[1] - distance) / 2) / (scale[, 1] * scale[, 2] * sqrt(1 - scale[, 3]^2))
        else distance <= near[min(leaf$rule$k, length(near))] * (1 + 1e-9)
      own <- vapply(seq_along(usual) - 1, function(label) sum(mass[leaf$classes == label]), 0) / sum(mass)
      own + sum(leaf$shrinkage) * (usual - own)
    }))
  }

  # A boosted model's scores; for classes, their probabilities.
  boosted <- function(routes, x) {
    start <- model$boosting$start
    scores <- matrix(start, nrow(x), length(start), byrow = TRUE)
    for (t in seq_along(routes)) {
      k <- (t - 1) %% length(start) + 1
      scores[, k] <- scores[, k] + model$boosting$steps[routes[[t]]$leaf]
    }
    if (!is.null(model$boosting$range)) scores[] <- pmin(pmax(scores, model$boosting$range[1]), model$boosting$range[2])
    if (is.null(model$classes)) return(scores)
    if (length(model$classes) == 2) scores <- cbind(0, scores)
    masses <- exp(scores - apply(scores, 1, max))
    masses / rowSums(masses)
  }

  # The mean over the trees of what `read` makes of each row's leaf.
  average <- function(routes, x, width, read) {
    if (!is.null(model$boosting)) return(boosted(routes, x))
    total <- matrix(0, nrow(x), width)
    weights <- numeric(nrow(x))
    for (route in routes) for (rows in split(seq_len(nrow(x)), route$leaf)) {
      leaf <- route$leaf[rows[1]]
      weight <- c(model$leafWeights[leaf], 1)[1]
      total[rows, ] <- total[rows, ] + weight * as.vector(read(model$leaves[[leaf]], x[rows, , drop = FALSE]))
      weights[rows] <- weights[rows] + weight
    }
    total / weights
  }

  columns <- function(prefix, names, values) setNames(lapply(seq_along(names), function(k) values[, k]), paste0(prefix, names)[seq_along(names)])

  no_interval <- function() stop("level asks for an interval, but this model has none at that level", call. = FALSE)
  limits <- function(prefix, lower, upper) setNames(list(lower, upper), paste0(prefix, c(".lower", ".upper")))

  # What `read` makes of the rows in each leaf of a single tree, given the leaf's number and its support.
  by_leaf <- function(routes, x, width, read) {
    result <- matrix(0, nrow(x), width)
    for (rows in split(seq_len(nrow(x)), routes[[1]]$node)) {
      own <- Find(function(leaf) leaf$node == routes[[1]]$node[rows[1]], model$support$leaves)
      result[rows, ] <- read(routes[[1]]$leaf[rows[1]], own, x[rows, , drop = FALSE])
    }
    result
  }

  line_variance <- function(leaf, own, x, drift = 0) {
    if (is.null(own$covariance)) no_interval()
    design <- design_of(model$leaves[[leaf]], x)
    rowSums((design %*% do.call(rbind, own$covariance)) * design) + 2 * drop(design %*% (drift + numeric(ncol(design))))
  }

  mean_limits <- function(mean, routes, x, level) {
    residuals <- model$support$residuals
    tail <- (1 - level) / 2 * (length(residuals) + 1)
    if (tail < 1 - 1e-9) no_interval()
    ends <- approx(seq_along(residuals), residuals, c(tail, length(residuals) + 1 - tail), rule = 2)$y
    scale <- if (is.null(model$ensemble)) by_leaf(routes, x, 1, function(leaf, own, x) own$scale)[, 1] else 1
    floor <- c(model$support$floor, -Inf)[1]
    limits("interval", pmax(floor, mean + scale * ends[1]), pmax(floor, mean + scale * ends[2]))
  }

  class_limits <- function(shares, cheapest, routes, x, level) {
    if (!is.null(model$ensemble)) no_interval()
    z <- qnorm((1 + level) / 2)
    ends <- lapply(c(-1, 1), function(side) by_leaf(routes, x, ncol(shares), function(leaf, own, x) {
      counts <- own$counts
      if (is.null(counts)) no_interval()
      n <- sum(counts)
      factors <- if (is.null(model$support$factors)) 1 + 0 * counts else model$support$factors
      odds <- either(vapply(seq_along(counts), function(j) factors[j] / weighted.mean(factors[-j], counts[-j] + 1e-9), 0), 1)
      share <- pmin(1, pmax(0, (counts + z^2 / 2 + side * z * sqrt(counts * (n - counts) / n + z^2 / 4)) / (n + z^2)))
      rep(share * odds / (share * odds + 1 - share), each = nrow(x))
    }))
    lower <- pmin(ends[[1]], shares)
    upper <- pmax(ends[[2]], shares)
    own <- cbind(seq_len(nrow(x)), cheapest)
    c(limits("interval", lower[own], upper[own]),
      unlist(lapply(seq_along(model$classes), function(j) limits(paste0("probabilityIntervals.", model$classes[j]), lower[, j], upper[, j])), FALSE))
  }

  from_rate <- function(linear, routes, x, level) {
    rate <- exp(linear)
    exposure <- if (is.null(model$offset)) 1 else if (is.null(model$exposure)) exp(x[, model$offset + 1]) else x[, model$offset + 1]
    result <- list(prediction = rate * exposure, rate = rate)
    if (is.null(level)) return(result)
    if (!is.null(model$ensemble)) no_interval()
    half <- qnorm((1 + level) / 2) * sqrt(by_leaf(routes, x, 1, line_variance)[, 1]) / 2
    factor <- (half + sqrt(1 + half^2))^2
    c(result, limits("interval", rate / factor * by_leaf(routes, x, 1, function(leaf, own, x) !isTRUE(own$events == 0))[, 1], rate * factor))
  }

  from_odds <- function(linear, routes, x, level) {
    result <- c(list(prediction = model$classes[1 + (linear > 0)]), columns("probabilities.", model$classes, plogis(cbind(-linear, linear))))
    if (is.null(level)) return(result)
    margin <- qnorm((1 + level) / 2) * sqrt(pmax(0, by_leaf(routes, x, 1, line_variance)[, 1]))
    around <- function(prefix, logit) limits(prefix, plogis(logit - margin), plogis(logit + margin))
    names <- paste0("probabilityIntervals.", model$classes)
    c(result, around("interval", abs(linear)), around(names[1], -linear), around(names[2], linear))
  }

  area_under <- function(curve, risk, horizon) {
    before <- which(curve$times < horizon)
    area <- drop(exp(-outer(risk, c(0, curve$cumulativeHazard[before]))) %*% diff(c(0, curve$times[before], horizon)))
    if (horizon > curve$lastFollowUp) NA_real_ * area else area
  }

  steps_up_to <- function(curve, times) findInterval(times, c(curve$times, Inf))

  # The curve of those who have had no event up to `after`. It has `ended` if none is left by then.
  given_survival <- function(curve, after) {
    passed <- steps_up_to(curve, after)
    later <- seq_along(curve$times) > passed
    since <- function(steps) steps[later] - c(0, steps)[passed + 1]
    alive <- exp(-c(0, curve$cumulativeHazard)[passed + 1])
    list(times = as.numeric(curve$times[later]), cumulativeHazard = since(curve$cumulativeHazard), lastFollowUp = curve$lastFollowUp,
      incidence = lapply(curve$incidence, function(steps) pmin(1, since(steps) / alive)), ended = !is.null(curve$variances) && alive == 0)
  }

  # Gives a function that makes one row's curve from its relative hazards, which are by cause and then by period.
  cause_joiner <- function(after) {
    baselines <- c(list(model$baseline), model$competing)
    times <- sort(unique(unlist(lapply(baselines, function(own) own$times))))
    jumps <- matrix(unlist(lapply(baselines, function(own) diff(c(0, c(0, own$cumulativeHazard)[steps_up_to(own, times) + 1])))), length(times))
    jumps <- jumps[times > after, , drop = FALSE]
    times <- times[times > after]
    period <- 1 + findInterval(times, c(model$periods, Inf), left.open = TRUE)
    function(risks) {
      each <- jumps * matrix(risks, ncol = length(baselines))[period, , drop = FALSE]
      hazard <- rowSums(each)
      failing <- exp(-c(0, cumsum(hazard))[seq_along(hazard)]) * either(-expm1(-hazard) / hazard, 1)
      list(times = times, cumulativeHazard = cumsum(hazard), lastFollowUp = model$baseline$lastFollowUp,
        incidence = lapply(seq_along(model$causes), function(cause) cumsum(failing * each[, cause])))
    }
  }

  # For each risk: the median, the restricted mean, the cumulative hazard at each time, and each cause's incidence then.
  read_off <- function(curve, risk, times, horizon, after) {
    hazard <- c(0, curve$cumulativeHazard)
    at <- steps_up_to(curve, times) + 1
    median <- if (is.null(model$stepped) && length(hazard) > 1) approx(hazard, c(max(0, after), curve$times), log(2) / risk, ties = "ordered")$y
      else c(curve$times, NA)[findInterval(log(2) / risk * (1 - 1e-12), hazard)]
    incidence <- as.numeric(unlist(lapply(curve$incidence, function(steps) c(0, steps)[at])))
    read <- cbind(median, if (is.null(horizon)) NA else area_under(curve, risk, horizon), outer(risk, hazard[at]), outer(1 + 0 * risk, incidence))
    if (isTRUE(curve$ended)) read[, c(TRUE, c(horizon, 0)[1] > after, rep(times > after, 1 + length(model$causes)))] <- NA
    unname(read)
  }

  # The variance of the log of the hazard that accrues between two counts of steps, from the terms of Greenwood's sum.
  variance_between <- function(curve, first, last) {
    if (last <= first) return(0)
    if (first == 0) return(curve$variances[last])
    hazard <- curve$cumulativeHazard[first:last]
    terms <- diff(curve$variances[first:last] * hazard^2)
    either(sum(ifelse(terms > 0, terms, diff(hazard)^2)) / sum(diff(hazard))^2, 0)
  }

  # What the relative risk and then the cumulative hazard at each time are multiplied and divided by, for their limits.
  risk_spreads <- function(routes, x, times, level, after) {
    if (!is.null(model$ensemble) || (is.null(model$curves) && steps_up_to(model$baseline, after) > 0)) no_interval()
    exp(qnorm((1 + level) / 2) * sqrt(pmax(by_leaf(routes, x, 1 + length(times), function(leaf, own, x) {
      if (is.null(own$drift)) no_interval()
      knots <- model$support$knots
      at <- function(k) model$support$variances[k] + line_variance(leaf, own, x, own$drift[[k]])
      curve <- if (is.null(model$curves)) model$baseline else model$curves[[leaf]]
      vapply(c(0, steps_up_to(curve, times)), function(passed) {
        if (passed > 0 && !is.null(curve$variances)) return(rep(variance_between(curve, steps_up_to(curve, after), passed), nrow(x)))
        k <- findInterval(passed, knots)
        if (passed == knots[k]) at(k) else at(k) + (at(k + 1) - at(k)) * (passed - knots[k]) / (knots[k + 1] - knots[k])
      }, numeric(nrow(x)))
    }), 0)))
  }

  warn_of_curves <- function(routes, after) {
    curves <- if (is.null(model$curves)) list(model$baseline) else model$curves[unique(routes[[1]]$leaf)]
    cautions <- lapply(curves, function(curve) {
      if (given_survival(curve, after)$ended) "a leaf's curve has reached 0 by the time in after; no probability can be given"
      else if (after >= curve$lastFollowUp) "after is at or past the end of follow-up; the curve is only carried forward"
      else if (isTRUE(after < curve$thinUntil)) sprintf("so few were at risk up to time %1$s that the curve means little; set after to %1$s", curve$thinUntil)
    })
    for (caution in unique(unlist(cautions))) warning(caution, call. = FALSE)
  }

  # `scores` are an ensemble's, where it has one for each cause and period.
  from_risk <- function(linear, routes, x, asked, scores = NULL) {
    times <- if (is.null(asked$times)) model$times else asked$times
    after <- asked$after
    risk <- exp(linear)
    width <- 2 + length(times) * (1 + length(model$causes))
    read_at <- function(curve, risk) read_off(curve, risk, times, asked$horizon, after)
    read <- if (!is.null(scores)) {
      join <- cause_joiner(after)
      t(vapply(seq_len(nrow(x)), function(row) read_at(join(exp(scores[row, ])), 1)[1, ], numeric(width)))
    } else if (is.null(model$curves)) read_at(given_survival(model$baseline, after), risk)
      else by_leaf(routes, x, width, function(leaf, own, x) read_at(given_survival(model$curves[[leaf]], after), rep(1, nrow(x))))
    block <- function(k) read[, 2 + k * length(times) + seq_along(times), drop = FALSE]
    hazard <- block(0)
    result <- list(prediction = risk, relativeRisk = risk, medianSurvival = read[, 1])
    rest <- c(unlist(lapply(model$shownCauses, function(k) columns(paste0("incidence.", model$causes[k], "."), times, block(k))), FALSE),
      if (!is.null(asked$horizon)) list(restrictedMean = read[, 2]))
    if (is.null(asked$level)) return(c(result, columns("survival.", times, exp(-hazard)), rest))
    factor <- risk_spreads(routes, x, times, asked$level, after)
    points <- lapply(seq_along(times), function(k) c(columns("survival.", times[k], exp(-hazard[, k, drop = FALSE])),
      limits(paste0("survival.", times[k]), exp(-hazard[, k] * factor[, k + 1]), exp(-hazard[, k] / factor[, k + 1]))))
    c(result, unlist(points, FALSE), rest, limits("interval", risk / factor[, 1], risk * factor[, 1]))
  }

  # Tree t belongs to score t modulo their number. The relative risk is that of the first cause, over all periods.
  from_scores <- function(routes, x, asked) {
    periods <- 1 + length(model$periods)
    count <- periods * max(1, length(model$causes))
    scores <- if (!is.null(model$boosting)) boosted(routes, x)
      else do.call(cbind, lapply(seq_len(count), function(k) average(routes[seq(k, length(routes), count)], x, 1, line_at)))
    from_risk(rowMeans(scores[, seq_len(periods), drop = FALSE]), routes, x, asked, scores)
  }

  from_line <- function(linear, routes, x, asked) switch(model$family,
    poisson = from_rate(linear, routes, x, asked$level),
    survival = from_risk(linear, routes, x, asked),
    logistic = from_odds(linear, routes, x, asked$level),
    `restricted-mean` = list(prediction = pmin(pmax(linear, 0), model$horizon)),
    c(list(prediction = linear), if (!is.null(asked$level)) mean_limits(linear, routes, x, asked$level)))

  from_lines <- function(routes, x, asked) {
    own <- from_line(average(routes, x, 1, line_at)[, 1], routes, x, asked)
    if (is.null(model$treatment)) return(own)
    arm <- model$treatment + 1
    arms <- model$inputs[[arm]]$levels
    result <- lapply(own, replace, is.na(x[, arm]) | x[, arm] < 0, NA)
    linear <- NULL
    for (k in seq_along(arms)) {
      x[, arm] <- k - 1
      linear <- cbind(linear, average(routes, x, 1, line_at))
      each <- from_line(linear[, k], routes, x, asked)
      result <- c(result, setNames(each, paste0("arms.", arms[k], ".", names(each))))
    }
    c(result, columns("effects.", arms[-1], linear[, -1, drop = FALSE] - linear[, 1]))
  }

  # Leaves that hold a whole fit, for each arm if there is a treatment.
  from_fits <- function(routes, x, names, read) {
    under <- function(arm) average(routes, x, length(names), function(leaf, x) read(if (is.null(arm)) leaf else leaf[[arm]], x))
    if (is.null(model$treatment)) return(columns("prediction.", names, under(NULL)))
    arms <- model$inputs[[model$treatment + 1]]$levels
    each <- lapply(seq_along(arms), under)
    own <- NA * each[[1]]
    for (k in seq_along(arms)) {
      rows <- which(x[, model$treatment + 1] == k - 1)
      own[rows, ] <- each[[k]][rows, ]
    }
    c(columns("prediction.", names, own), unlist(lapply(seq_along(arms), function(k) columns(paste0("arms.", arms[k], ".prediction."), names, each[[k]])), FALSE))
  }

  function(newdata, times = NULL, level = NULL, horizon = NULL, after = NULL) {
    if (!is.null(after) && !(is.numeric(after) && length(after) == 1 && is.finite(after) && after >= 0)) stop("after must be a time of 0 or more", call. = FALSE)
    asked <- list(times = times, level = level, horizon = horizon, after = c(after, -Inf)[1])
    if (!is.null(level) && model$family %in% c("multiresponse", "longitudinal", "restricted-mean")) no_interval()
    x <- encode(as.data.frame(newdata, optional = TRUE))
    routes <- lapply(model$trees, route, x)
    if (model$family == "survival") warn_of_curves(routes, asked$after)
    repeated <- function(values, x) rep(values, each = nrow(x))
    result <- switch(model$family,
      classification = , propensity = {
        shares <- average(routes, x, length(model$classes), shares_at)
        if (!is.null(model$recalibration)) {
          masses <- sweep(pmax(shares, 1e-6)^model$recalibration$slope, 2, exp(model$recalibration$shifts), "*")
          shares <- masses / rowSums(masses)
        }
        cost <- if (is.null(model$costs)) 1 - shares else shares %*% t(do.call(rbind, model$costs))
        cheapest <- apply(cost, 1, function(own) which(own * (1 - 1e-12) <= min(own))[1])
        c(list(prediction = model$classes[cheapest]), columns("probabilities.", model$classes, shares),
          if (!is.null(level)) class_limits(shares, cheapest, routes, x, level))
      },
      quantile = {
        values <- average(routes, x, length(model$quantiles), function(leaf, x) unlist(lapply(leaf, line_at, x)))
        values <- matrix(apply(values, 1, function(own) sort(own)[rank(model$quantiles)]), nrow(x), byrow = TRUE)
        ends <- match(round((1 + c(-1, 1) * level) / 2, 9), round(model$quantiles, 9))
        if (anyNA(ends)) no_interval()
        c(list(prediction = values[, 1]), columns("quantiles.", model$quantiles, values),
          if (!is.null(level)) limits("interval", values[, ends[1]], values[, ends[2]]))
      },
      multiresponse = from_fits(routes, x, model$responses, repeated),
      longitudinal = {
        if (is.null(times)) stop("give the times at which to predict", call. = FALSE)
        curve_at <- function(leaf, x) repeated(if (leaf$end == leaf$start) rep(leaf$values[1], length(times))
          else approx(seq(leaf$start, leaf$end, length.out = length(leaf$values)), leaf$values, times, rule = 2)$y, x)
        from_fits(routes, x, times, curve_at)
      },
      if (is.null(model$periods) && is.null(model$competing)) from_lines(routes, x, asked) else from_scores(routes, x, asked))
    if (is.null(model$ensemble)) result$node <- routes[[1]]$node
    data.frame(result, check.names = FALSE, stringsAsFactors = FALSE)
  }
})
