"""The words of headings in English, German, French and Spanish, by what they mean.

They are in lower case and without accents. Compounds such as `Kundennummer` need no entry.
"""

_WORDS = {
    # Who and what
    "key": "id ids code key ref reference uuid identifier kennung kennzeichen schlussel "
    "identifiant codigo cod clave identificador referencia plate registration "
    "immatriculation matricula",
    "number": "no nr nbr nro num number nummer numero n",
    "index": "index idx unnamed",
    "name": "name label title company bezeichnung firma nom libelle societe raison nombre nome "
    "razon empresa",
    "customer": "customer customers cust client clients account buyer consignee recipient shipto "
    "soldto kunde kunden kd debitor empfanger tiers destinataire cliente clientes destinatario",
    "place": "node nodes store shop site location loc outlet branch point station place vertex "
    "knoten filiale markt laden standort punkt magasin boutique lieu noeud tienda sucursal nodo "
    "punto ubicacion lugar",
    "town": "city town address stadt ort adresse ville commune ciudad municipio direccion",
    "postal": "zip zipcode postal postcode plz cp country state region phone tel telefon "
    "telephone telefono land pays pais",
    "depot": "depot depots warehouse hub dc lager entrepot almacen deposito bodega cedis",
    "kind": "type kind role category class status group art typ rolle kategorie categorie nature "
    "tipo rol categoria model modell modele modelo",
    "order": "order ordered shipment po bestellung bestell bestellt auftrag lieferschein sendung "
    "commande commandee cde bon pedido pedida orden albaran envio",
    "invoice": "invoice document doc ticket receipt transaction rechnung beleg facture factura",
    "product": "product item article sku material artikel produkt produit producto articulo",
    # Where
    "x": "x easting rechtswert abscisse",
    "y": "y northing hochwert ordonnee",
    "lat": "lat latitude lattitude breitengrad latitud",
    "lon": "lon lng long longitude longtitude langengrad longitud",
    "breadth": "breite",
    "length": "lange",
    "coordinates": "coord coords coordinate coordinates gps geo geometry geom wkt koordinate "
    "koordinaten coordonnee coordonnees coordenada coordenadas",
    "from": "from origin source src start von depart origen desde",
    "to": "to destination dest target end drop dropoff nach bis ziel vers arrivee destino hasta",
    "distance": "distance dist km miles meters metres length entfernung distanz strecke distancia",
    # How much
    "demand": "demand demands dem requirement bedarf nachfrage demande besoin demanda",
    "quantity": "quantity quantities q qty qnty menge quantite quantites qte cantidad cant "
    "quantidade",
    "load": "load payload cargo ladung chargement carga",
    "weight": "weight weights wt wgt gewicht masse poids peso tonnage",
    "kg": "kg kgs kilo kilos kilograms lb lbs tons tonnes tonnen toneladas",
    "volume": "volume vol cube volumen",
    "litres": "m3 cbm litre litres liter liters litros gallons",
    "packs": "units pieces pcs items pallet pallets box boxes cases crates cartons parcels "
    "packages bags kegs bottles containers anzahl zahl stuck stk palette paletten kisten kartons "
    "pakete colli kolli palettes colis caisses unites unidades uds cajas bultos palets pales "
    "paquetes piezas",
    "count": "count nb",
    "amount": "amount amt",
    "size": "size",
    "sales": "sales sold orders deliveries absatz ventes ventas",
    "value": "value wert valeur valor",
    "money": "price cost costs revenue turnover profit margin tax vat fee discount paid payment "
    "subtotal balance currency eur euro euros usd gbp chf mxn preis betrag kosten umsatz mwst "
    "rabatt prix montant cout tva ht ttc remise precio importe monto coste costo iva descuento",
    "each": "unit uom per each einzel einheit pro je unitaire unite par unitario unidad",
    "pickup": "pickup return returns returned backhaul retoure abholung retour devolucion recogida",
    "stock": "stock inventory bestand capacity cap limit kapazitat capacite capacidad cumulative",
    "spread": "std stdev sd dev deviation variance var sigma percent pct rate ratio",
    "low": "low lower lo min minimum lowest mindest untere untergrenze bas basse minimo minima "
    "inferior inferieure",
    "high": "high upper hi max maximum highest hochst obere obergrenze haut haute maximo maxima "
    "superior superieure",
    "probability": "probability prob chance wahrscheinlichkeit probabilite probabilidad",
    "mass": "mass masa",
    "reliability": "reliability zuverlassigkeit fiabilite fiabilidad",
    # When
    "day": "day date dt datetime timestamp datum tag termin zeitstempel zeitpunkt jour "
    "horodatage fecha dia",
    "weekday": "weekday dow dayofweek wochentag",
    "week": "week wk kw woche kalenderwoche semaine semana",
    "month": "month monat mois mes",
    "year": "year yr jahr annee ano anio",
    "time": "time ts hour hours minutes seconds duration zeit uhrzeit dauer minuten heure duree "
    "temps hora tiempo duracion",
    "delivery": "delivery delivered deliver liefer lieferung geliefert livraison livre livree "
    "entrega entregada",
    "shipping": "ship shipped shipping dispatch dispatched versand expedition despacho",
    "paperwork": "due birth updated modified expiry since signup fallig falligkeit echeance "
    "vencimiento",
    "early": "earliest early ready open opens opening begin fruhest fruhestens fruheste fruhester "
    "beginn offnung offnet ab tot debut ouverture inicio apertura temprano",
    "late": "latest late close closes closing deadline until till finish spatest spatestens "
    "spateste spatester ende schluss schliesst tard fin fermeture cierre tarde",
    "window": "window windows tw slot timeslot fenster creneau fenetre plage horaire horaires "
    "ventana franja horario",
    "service": "service unload unloading dwell handling entlade abladen entladung dechargement "
    "servicio descarga",
    "shift": "shift work working schicht arbeit einsatz travail turno jornada",
    # Fleets
    "prize": "prize prizes penalty reward pramie strafe penalite prime premio penalizacion",
    "fixed": "fixed fix hire rental startup setup activation fixe fixes fijo fijos",
    "speed": "speed velocity kmh kmph mph geschwindigkeit vitesse velocidad",
    "fuel": "fuel tank battery kwh diesel",
    "available": "available active verfugbar disponible disponibles",
    # Plans
    "route": "route tour tournee itineraire ruta",
    "trip": "trip run wave fahrt voyage rotation viaje",
    "vehicle": "vehicle vehicles truck van lorry fahrzeug fahrzeuge lkw vehicule vehicules camion "
    "vehiculo vehiculos furgoneta fleet",
    "driver": "driver fahrer chauffeur conducteur conductor",
    "stop": "stop stops stopps arrets paradas visit stopp halt arret etape visite parada visita",
    "sequence": "sequence seq position pos step rank reihenfolge folge ordre rang secuencia "
    "posicion",
    # Words that change nothing
    "": "of the in is at total gross bound deg degrees der gesamt brutto de du d la le en brut "
    "totale del el bruto",
}
MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
# Compounds that mean something other than their parts.
PHRASES = {"stuckgewicht": ("each", "weight"), "stueckgewicht": ("each", "weight")}
SIGNS = {"€": "eur", "$": "usd", "£": "gbp", "#": "no", "°": "deg", "%": "percent"}
# What stands in a row of units, besides the words for weights, volumes, packs and money.
UNITS = {"deg", "degrees", "degree", "grad", "m", "km", "mi", "t", "g", "l", "min", "h", "s", "st"}
TOTALS = {
    *("total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "gesamtsumme"),
    *("gesamtergebnis", "zwischensumme", "totalgeneral", "soustotal", "totaux", "totales", "suma"),
}
