"""The native tables' columns, with the other names that people give them and their values."""

from collections.abc import Mapping
from itertools import permutations
from typing import TypeVar

from swopt.formats.tables import units as u
from swopt.formats.tables.layout import Column, Layout
from swopt.formats.tables.words import YES_NO
from swopt.network.device import Device
from swopt.network.phases import ALL_PHASES, INHERITED, phase_letters

T = TypeVar("T")

_BRANCH = Column("trecho|ramo|branch id|id trecho|segmento|id|código")
_DEVICE = Column(
    "dispositivo|equipamento|device type|tipo de dispositivo|tipo de equipamento|tipo de chave"
)
_RATING = Column("rating|corrente nominal|rated current|corrente da chave", u.AMPERES)
_LINK = Column("elo|elo fusível|fuse link")

NODES = Layout(
    "nodes",
    "node|nós|nó|barras|barra|buses|pontos",
    ("node", "source"),
    {
        "node": Column("nó|node id|id nó|barra|bus|ponto|id|código"),
        "source": Column("fonte|is source|é fonte|subestação"),
        "kv": Column("tensão|tensão nominal|voltage|nominal voltage", u.KV),
        "peak_kw": Column(
            "peak load|peak demand|demanda de pico|demanda máxima|demanda de ponta|carga de pico|"
            "carga máxima|pico|demanda|carga|potência|potência ativa|load|demand|"
            "max demand|max load|peak|kw|p*",
            u.KW,
            vital=True,
        ),
        "customers": Column(
            "customer|number of customers|n customers|num customers|consumers|clientes|"
            "consumidores|unidades consumidoras|número de clientes|número de consumidores|"
            "nº de clientes|nº de consumidores|n clientes|n consumidores|num clientes|"
            "num consumidores|qtd clientes|qtd consumidores|ucs",
            u.COUNT,
            vital=True,
        ),
        "x": Column("longitude|lon|long|lng|coord x|coordenada x"),
        "y": Column("latitude|lat|coord y|coordenada y"),
        "peak_kvar": Column(
            "potência reativa|demanda reativa|carga reativa|reactive load|reativo|kvar|"
            "peak load*|demanda de pico*|pico*|demanda*|carga*|potência*|load*|demand*|q*",
            u.KVAR,
        ),
        "voltage_pu": Column("tensão da fonte|source voltage|tensão*", u.PER_UNIT),
        "source_r_ohm": Column("resistência da fonte", u.OHMS),
        "source_x_ohm": Column("reatância da fonte", u.OHMS),
        "load_phases": Column("fases da carga"),
        "source_min_pu": Column("tensão mínima da fonte", u.PER_UNIT),
        "source_max_pu": Column("tensão máxima da fonte", u.PER_UNIT),
        "source_phase": Column("fase da fonte"),
        "shunt_kvar": Column("", u.KVAR),
        "kva": Column(
            "potência instalada|kva instalado|potência do transformador|"
            "potência dos transformadores|potência do trafo|installed kva|installed capacity|"
            "transformer rating|transformador*|trafo*|transformer*|transformers*",
            u.KVA,
        ),
        "priority": Column("prioridade"),
        "rural": Column("is rural|é rural|área rural|zona rural|urbano/rural|urban/rural"),
        "mv_peak_kw": Column(
            "mv peak load|mv load|demanda mt|carga mt|pico mt|demanda de pico mt|"
            "demanda em média tensão",
            u.KW,
        ),
        "dic_hist": Column("dic histórico|dic apurado|dic realizado|dic", u.YEARLY_HOURS),
        "fic_hist": Column("fic histórico|fic apurado|fic realizado|fic", u.YEARLY),
        "held_r_ohm": Column("resistência compensada", u.OHMS),
        "held_x_ohm": Column("reatância compensada", u.OHMS),
    },
)
BRANCHES = Layout(
    "branches",
    "branch|trechos|trecho|ramos|segmentos|lines|linhas",
    ("branch", "from", "to"),
    {
        "branch": _BRANCH,
        "from": Column("de|from node|from bus|nó de|de nó|origem|nó de origem|nó inicial|barra de"),
        "to": Column(
            "para|to node|to bus|nó para|para nó|destino|nó de destino|nó final|barra para|até"
        ),
        "length_km": Column("length|comprimento|extensão|distância|distance|km", u.KM, needed=True),
        "device": _DEVICE,
        "rating_a": _RATING,
        "open": Column(
            "aberto|aberta|normally open|normalmente aberto|normalmente aberta|normal state|"
            "estado normal|posição normal|NA/NF|NA"
        ),
        "fixed": Column("fixo|fixa"),
        "capacity_a": Column("capacity|capacidade|ampacidade|ampacity|corrente máxima", u.AMPERES),
        "site_cost": Column("custo do local|custo de instalação", u.MONEY),
        "failure_rate": Column("taxa de falha|taxa de falhas|fault rate", u.YEARLY),
        "locate_h": Column("locate time|tempo de localização|localização*", u.HOURS),
        "transfer_h": Column("transfer time|tempo de transferência|transferência*", u.HOURS),
        "repair_h": Column("repair|repair time|tempo de reparo|reparo|mttr", u.HOURS),
        "r_ohm": Column("resistance|resistência|r1*", u.OHMS),
        "x_ohm": Column("reactance|reatância|x1*", u.OHMS),
        "phases": Column("fases|fase|phase"),
        "regulator_pu": Column("tensão do regulador|regulador*", u.PER_UNIT),
        "regulator_phase": Column("fase do regulador"),
        "r0_ohm": Column("r0*", u.OHMS),
        "x0_ohm": Column("x0*", u.OHMS),
        "charging_kvar": Column("", u.KVAR),
        "tap_ratio": Column("relação de tap", u.PER_UNIT),
        "crew_only": Column("somente equipe|só equipe"),
        "regulator_min_ratio": Column("relação mínima do regulador", u.PER_UNIT),
        "regulator_max_ratio": Column("relação máxima do regulador", u.PER_UNIT),
        "link": _LINK,
        "pole": Column("poste|pole id|id poste|número do poste|código do poste|ponto notável"),
        "recorded_device": Column("dispositivo anterior|equipamento anterior"),
        "recorded_rating_a": Column("corrente nominal anterior", u.AMPERES),
        "recorded_link": Column("elo anterior"),
        "recorded_crew_only": Column("somente equipe anterior"),
    },
)
FEEDERS = Layout(
    "feeders",
    "feeder|alimentadores|alimentador|circuitos",
    ("feeder",),
    {
        "feeder": Column("alimentador|feeder id|id alimentador|circuito|id|código"),
        "name": Column("nome|feeder name|nome do alimentador"),
        "dec_hist": Column("dec histórico|dec apurado|dec realizado|dec|saidi", u.YEARLY_HOURS),
        "fec_hist": Column("fec histórico|fec apurado|fec realizado|fec|saifi", u.YEARLY),
        "dec_max": Column("dec limit|dec limite|limite de dec|dec máximo|meta dec", u.YEARLY_HOURS),
        "load_factor": Column("fator de carga", u.PER_UNIT),
        "fec_max": Column("fec limit|fec limite|limite de fec|fec máximo|meta fec", u.YEARLY),
        "dec_other": Column("dec outros", u.YEARLY_HOURS),
        "fec_other": Column("fec outros", u.YEARLY),
        "rates_unknown": Column("taxas desconhecidas"),
        "group": Column("conjunto|conjunto elétrico|grupo"),
        "substation": Column("subestação"),
        "dec_limit": Column(
            "regulatory dec limit|dec regulatório|limite regulatório de dec|limite aneel de dec",
            u.YEARLY_HOURS,
            rival="dec_max",
        ),
        "fec_limit": Column(
            "regulatory fec limit|fec regulatório|limite regulatório de fec|limite aneel de fec",
            u.YEARLY,
            rival="fec_max",
        ),
    },
)
ABOUT = Layout(
    "about", "sobre", ("key", "value"), {"key": Column("chave"), "value": Column("valor")}
)
PLAN = Layout(
    "plan",
    "plano|changes|work order|lista de obras",
    ("branch", "type"),
    {
        "branch": _BRANCH,
        "type": Column("tipo|modelo"),
        "origin": Column("origem"),
        "action": Column("ação"),
        "from_branch": Column("moved from|remanejada de"),
    },
)
BUILT = Layout(
    "work order",
    "changes|built|obras|obras executadas|lista de obras",
    ("branch", "action"),
    {
        **{name: PLAN.columns[name] for name in ("branch", "action", "type", "from_branch")},
        "device": _DEVICE,
        "control": Column("remote|controle|comando|telecomando"),
        "rating_a": _RATING,
        "link": _LINK,
        "old_device": Column("in place of|no lugar de|em lugar de|substitui"),
        "year": Column("ano"),
    },
)
CATALOGUE = Layout(
    "catalogue",
    "catalog|catálogo|prices|preços",
    ("id", "rating_a", "remote", "price"),
    {
        "id": Column("type|código|modelo|tipo"),
        "rating_a": Column(f"{_RATING.names}|corrente|capacidade|current", u.AMPERES, needed=True),
        "remote": Column("control|telecomandada|telecomandado|telecomando|remota|remoto|controle"),
        "price": Column("cost|preço|custo|valor", u.MONEY, needed=True),
        "device": _DEVICE,
        "interrupt_ka": Column(
            "interrupting rating|interrupting capacity|breaking capacity|"
            "capacidade de interrupção|corrente de interrupção|interrupção*",
            u.KILOAMPERES,
        ),
    },
)
LINKS = Layout(
    "links",
    "fuse links|elos|elos fusíveis",
    ("link", "rating_a", "melt_a"),
    {
        "link": _LINK,
        "rating_a": Column("rating|corrente nominal|rated current", u.AMPERES, needed=True),
        "melt_a": Column("melting current|corrente de fusão|fusão", u.AMPERES, needed=True),
    },
)
SITES = Layout("sites", "site|locais", ("branch",), {"branch": _BRANCH})


def _keywords(meanings: Mapping[T, str]) -> dict[str, T]:
    return {u.fold(word): meant for meant, names in meanings.items() for word in names.split("|")}


DEVICES = {device.name.lower(): device for device in Device} | _keywords(
    {
        Device.NONE: "|nenhum|nenhuma",
        Device.SWITCH: "manual switch|chave|chave manual|seccionadora|chave seccionadora|"
        "chave seccionadora manual|chave faca",
        Device.REMOTE_SWITCH: "chave telecomandada|telecomandada|chave remota|chave automática",
        Device.FUSE: "fusível|chave fusível",
        Device.RECLOSER: "religador|religadora|religador automático",
        Device.BREAKER: "circuit breaker|disjuntor",
    }
)
# A work order's workbook adds to a device's name if it is on a tie.
JOB_DEVICES = {
    word + ending: device
    for word, device in DEVICES.items()
    for ending in ("", "_as_a_tie", "_de_interligacao")
    if device != Device.BREAKER
}
ACTIONS = _keywords(
    {
        "install": "|install|instalar",
        "upgrade": "upgrade|substituir",
        "move": "move|remanejar",
        "remove": "remove|retirar",
    }
)
OPEN = YES_NO | _keywords({True: "open|aberto|aberta|NA", False: "closed|fechado|fechada|NF"})
RURAL = YES_NO | _keywords(
    {True: "rural|R|NU|não urbano|não urbana", False: "urban|urbano|urbana|U|UB"}
)
REMOTE = YES_NO | _keywords(
    {
        True: "remote|remoto|remota|automatic|automático|automática|telecomandada|telecomandado",
        False: "manual",
    }
)
PHASES = {"": INHERITED, "trifasico": ALL_PHASES} | {
    joint.join(letters).lower(): mask
    for mask in range(1, ALL_PHASES + 1)
    for neutral in ("", "N")
    for letters in permutations(phase_letters(mask) + neutral)
    for joint in ("", "_")
}
