"""Where the components' equations come from."""

BEVERTON_HOLT = "Beverton & Holt 1957, Fishery Investigations"
HASSELL_COMINS_MAY = "Hassell, Comins & May 1991, Nature"
MAY = "May 1978, Journal of Animal Ecology"
NICHOLSON_BAILEY = "Nicholson & Bailey 1935, Proceedings of the Zoological Society of London"
REIGADA_AGUIAR = "Reigada & de Aguiar 2012, Oikos"
REIGADA_ARAUJO_AGUIAR = "Reigada, Araujo & de Aguiar 2012, Ecological Modelling"
RIOLO = "Riolo, Rohani & Hunter 2015, Oikos"
